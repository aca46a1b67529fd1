# The parameters set only the sample, so the exact results are the same in every run.
quick: {paths: 20}
extreme:
  - set: {paths: 1, seed: 0}
    says: [(1 of 1), Here $R_0$ is 1.55]
    never_says: [Twenty, the bands reach down to zero]
  - set: {paths: 2000, seed: 4294967295}
    says: ["(20 of 2,000)", Here $R_0$ is 1.55, the bands reach down to zero]
    never_says: [(1 of 1)]
