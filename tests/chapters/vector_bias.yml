# R0 is 8.04988 (1 - theta) (k/l) N_v/N_h, so at theta = 0.9 it crosses 1 between 62 and 63
# mosquitoes. With 4 mosquitoes all eight cases are below 1, and with 5 the largest is above.
quick: {paths: 20}
extreme:
  # With one person there is nobody to prefer, so bias cannot lower the number of cases.
  - set: {N_h: 1, N_v: 1, paths: 1}
    says: [infectious people does not fall, "is 0.805, which is below the threshold"]
    never_says: [infectious people falls, which is above the threshold, the other 29]
  - set: {N_h: 10, N_v: 120}
    says: [infectious people falls, "is 9.66, which is above the threshold"]
    never_says: [which is below the threshold, times too short, → 2.52]
thresholds:
  - set: {N_v: 62}
    says: ["is 0.998, which is below the threshold"]
    never_says: [which is above the threshold]
  - set: {N_v: 63}
    says: ["is 1.01, which is above the threshold"]
    never_says: [which is below the threshold]
  - set: {N_v: 4}
    says: [from 0.451 to 0.902, infectious people does not fall, starts an outbreak with probability 0.00]
    never_says: [infectious people falls]
  - set: {N_v: 5}
    says: [from 0.563 to 1.13]
    never_says: [which is above the threshold]
