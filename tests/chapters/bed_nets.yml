# R0 is 0.008365 times the number of mosquitoes in Example 3, and 0.004015 times it in Example 4.
quick: {paths: 20}
extreme:
  - set: {noise_scale: 0}
    says: ["0% of the paths have gone negative", "Example 3** has $R_0$ = 83.7, which is above 1"]
    never_says: ["100% of the paths have gone negative", "diverge", "The three curves agree"]
  - set: {noise_scale: 100, mosquitoes: 0}
    says: ["The noisy paths diverge", "$R_0$ = 0, which is not above 1", "Example 4 needs no nets"]
    never_says: ["Malaria persists, with noise or without", "falls below 1 once"]
thresholds:
  - set: {mosquitoes: 110}
    says: ["Example 3** has $R_0$ = 0.92, which is not above 1", "Example 4 needs no nets"]
    never_says: ["which is above 1", "Malaria persists, with noise or without"]
  - set: {mosquitoes: 130}
    says: ["Example 3** has $R_0$ = 1.09, which is above 1", "Example 4 needs no nets"]
    never_says: ["falls below 1 once"]
  - set: {mosquitoes: 300}
    says: ["Example 4** has $R_0$ = 1.2, which is above 1", "falls below 1 once 4.7%"]
    never_says: ["needs no nets"]
  - set: {noise_scale: 30}
    says: ["The noisy paths diverge"]
    never_says: ["Malaria dies out, as the paper says"]
