# R0H = 4398.8 beta_H and R0V = 1777.8 beta_V. The paper's R0 is their geometric mean.
quick: {paths: 20}
extreme:
  - set: {beta_H: 0, beta_V: 0, paths: 1}
    says: [dies out among humans and dies out among mosquitoes, predicts that malaria dies out, right for both]
    never_says: [persists among, wrong for one of the species, as the paper describes them]
  - set: {beta_H: 1, beta_V: 0, E_V_start: 0}
    says:
      - persists among humans and dies out among mosquitoes
      - predicts that malaria dies out
      - wrong for one of the species
      - "Euler's method: no result"
      - by the accurate solver
    never_says: [right for both, as the paper describes them]
thresholds:
  # R0H = 0.97 and 1.03
  - set: {beta_H: 0.00022}
    says: [dies out among humans and persists among mosquitoes, that malaria persists, wrong for one of]
    never_says: [persists among humans, right for both]
  - set: {beta_H: 0.000235}
    says: [persists among humans and persists among mosquitoes, that malaria persists, right for both]
    never_says: [dies out among, wrong for one of]
  # R0V = 0.98 and 1.03
  - set: {beta_V: 0.00055}
    says: [persists among humans and dies out among mosquitoes, that malaria persists, wrong for one of]
    never_says: [persists among mosquitoes, right for both]
  - set: {beta_V: 0.00058}
    says: [persists among humans and persists among mosquitoes, that malaria persists, right for both]
    never_says: [dies out among, wrong for one of]
  # The geometric mean is 0.98 and 1.02.
  - set: {beta_V: 0.000062}
    says: [persists among humans and dies out among mosquitoes, predicts that malaria dies out, wrong for one of]
    never_says: [predicts that malaria persists, right for both]
  - set: {beta_V: 0.000066}
    says: [persists among humans and dies out among mosquitoes, that malaria persists, wrong for one of]
    never_says: [predicts that malaria dies out, right for both]
