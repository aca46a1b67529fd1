# With m mosquitoes a person, R0 is 0.837 m without nets, 0.372 m at 20% coverage and 0.093 m at 50%.
quick: {paths: 4}
extreme:
  - set: {people: 1, mosquitoes_per_person: 0, spread: 0, paths: 1}
    says:
      - Malaria fades even without nets
      - free of malaria from day 0
      - This coverage is past the threshold
      - starts an outbreak with a probability of 0%
      - At 60% coverage the wait is 0 days
    never_says: [Nets bring, At the grey line, Luck is on our side, grows exponentially]
  - set: {people: 10, mosquitoes_per_person: 1000, dt: 1}
    says:
      - $R_0$ = 837 new ones
      - At 50%, which is short of the threshold
      - The step is too long
      - too many mosquitoes for an exact solution
    never_says: [fades even without nets, Just past it, overstates the risk, size matters little]
thresholds:
  - set: {mosquitoes_per_person: 1.1}
    says: [Malaria fades even without nets, free of malaria from day 0]
    never_says: [Nets bring, At the grey line]
  - set: {mosquitoes_per_person: 1.3}
    says: [Nets bring $R_0$ down to 1 at a coverage of 2.1%, At the grey line]
    never_says: [fades even without nets, free of malaria from day 0]
  - set: {mosquitoes_per_person: 2.6, dt: 0.97}
    says: [This coverage is past the threshold]
    never_says: [This coverage is short of, The step is too long]
  - set: {mosquitoes_per_person: 2.8, dt: 0.97}
    says: [This coverage is short of the threshold, The step is too long]
    never_says: [This coverage is past]
  - set: {mosquitoes_per_person: 10.5}
    says: ["At 50%, which is past the threshold"]
    never_says: [which is short of]
  - set: {mosquitoes_per_person: 11}
    says: ["At 50%, which is short of the threshold"]
    never_says: [which is past]
  # The largest chain that is solved exactly has 35 mosquitoes a person.
  - set: {mosquitoes_per_person: 34}
    says: [At 60% coverage the wait is]
    never_says: [too many mosquitoes]
  - set: {mosquitoes_per_person: 36}
    says: [too many mosquitoes for an exact solution]
    never_says: [At 60% coverage the wait is]
  # Small villages are still solved, and their waits outgrow the axis and then floating point.
  - set: {people: 10, mosquitoes_per_person: 400}
    says: [any wait of more than]
    never_says: [At 60% coverage the wait is]
