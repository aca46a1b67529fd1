# R0 = 0.2726 eta, so the threshold is at eta = 3.668. The quadrature's lowest node is 2.33 standard
# deviations below the mean, and so is negative once the spread passes 0.428.
quick: {samples: 100, paths: 20}
extreme:
  - set: {eta: 0, spread: 0, noise: 0, samples: 1, paths: 1}
    says: [model malaria dies out, "no path takes $S_h$ above 1"]
    never_says: [model malaria persists, no result with these values, The three largest variances, turns negative]
  - set: {eta: 20, spread: 1, noise: 2}
    says:
      - model malaria persists
      - turns negative in 16% of draws
      - "The draws of the random model: no result"
      - "The moments of the random model: no result"
      - $S_h$ passes 1 on
    never_says: [model malaria dies out, main result holds, nearly all of it comes from]
thresholds:
  - {set: {eta: 3.6}, says: [model malaria dies out], never_says: [model malaria persists]}
  - {set: {eta: 3.75}, says: [model malaria persists], never_says: [model malaria dies out]}
  - set: {spread: 0.42}
    says: ["The draws of the random model: no result", The three largest variances]
    never_says: ["The moments of the random model: no result"]
  - set: {spread: 0.44}
    says: ["The moments of the random model: no result"]
    never_says: [The three largest variances]
  - {set: {noise: 0.03}, says: ["no path takes $S_h$ above 1"], never_says: [$S_h$ passes 1 on]}
  - {set: {noise: 0.3}, says: [$S_h$ passes 1 on 100% of paths], never_says: [no path takes]}
