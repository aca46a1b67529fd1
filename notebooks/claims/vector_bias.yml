# Syams, Sumarno and Sianturi, "Analysis of SIS-SI Stochastic Model with CTMC on the Spread of
# Malaria Disease", J. Math. Fund. Sci. 53(2), 2021. We had its text but not its images, so a
# misprinted bracket or sign may belong to that text and not to the journal's pages.
# The paper's i_h and i_v are written I_h and I_v. Times are in years.
# The paper's trends are tested on its own cases: k = 0.3 to 0.6 with l = theta = 0.3
# (Scenario 1), and theta = 0 to 0.9 with k = l = 0.5 (Scenario 2).

# The chain

reduction:
  where: Section 3.1
  what: Two numbers describe the community
  printed: In system (1), $S_h = N_h - I_h$ and $S_v = N_v - I_v$.
  control: System (1) without human births
  evidence: The model
rates:
  where: Section 3.1
  what: The rates $b_1$, $d_1$, $b_2$ and $d_2$ of the four events
  printed:
    - (1 - theta)*beta*l*(N_h - I_h)/(k*I_h + l*(N_h - I_h))*I_v
    - (delta + mu)*I_h
    - alpha*k*I_h/(k*I_h + l*(N_h - I_h))*(N_v - I_v)
    - eta*I_v
  evidence: events
no-event:
  where: Section 3.1
  what: The probability that nothing happens in a short time $dt$
  printed: (1 - omega)*dt
  let: {omega: b1 + d1 + b2 + d2}
  note: A misplaced bracket. It is harmless, as the later equations use the right form.
  evidence: The model

# The branching process

f-1:
  where: Section 3.2
  what: The generating function $f_1$ of a person's offspring
  printed: ((mu + delta) + alpha*k/l*h_1*h_2)/((mu + delta) + alpha*k/l)
  evidence: Will it spread?
f-2:
  where: Section 3.2
  what: The generating function $f_2$ of a mosquito's offspring
  printed: (eta + (1 - theta)*beta*h_1*h_2)/(eta + (1 - theta)*beta)
  evidence: Will it spread?
h-1:
  where: Section 3.2
  what: The probability $h_1$ that one person's line dies out
  printed: -l*(beta + eta - beta*theta)*(delta + mu)/(beta*(-1 + theta)*(k*alpha + l*(delta + mu)))
  evidence: Will it spread?
h-2:
  where: Section 3.2
  what: The probability $h_2$ that one mosquito's line dies out
  printed: eta*(k*alpha + l*(delta + mu))/(k*alpha*(beta + eta - beta*theta))
  evidence: Will it spread?
mean-matrix:
  where: Section 3.2
  what: The matrix $M$ of mean offspring numbers
  printed:
    - [alpha*k/(l*((mu + delta) + alpha*k/l)), (1 - theta)*beta/(eta + (1 - theta)*beta)]
    - [alpha*k/(l*((mu + delta) + alpha*k/l)), (1 - theta)*beta/(eta + (1 - theta)*beta)]
  evidence: Will it spread?
lambda:
  where: Section 3.2
  what: The largest eigenvalue $\lambda$ of $M$
  printed: >-
    (-2*k*alpha*beta - l*beta*delta - k*alpha*eta + 2*k*alpha*beta*theta + l*beta*delta*theta
    - l*beta*mu + l*beta*theta*mu)/((-beta - eta + beta*theta)*(k*alpha + l*delta + l*mu))
  evidence: Will it spread?
r0:
  where: Section 3.2
  what: $R_0$ over a whole cycle, with as many mosquitoes as people
  printed: -k*alpha*beta*(-1 + theta)/(l*eta*(delta + mu))
  importance: 2
  evidence: Will it spread?
thresholds:
  where: Section 3.2
  what: The two thresholds agree
  printed: If $\lambda < 1$ then $R_0 < 1$, and if $\lambda \ge 1$ then $R_0 \ge 1$.
  importance: 2
  control: An $R_0$ that leaves out immunity
  evidence: Will it spread?
inevitable:
  where: Abstract and Section 3.2
  what: Infection grows above the threshold
  printed: If $R_0 > 1$, the number of infected people grows, and an outbreak is certain.
  importance: 2
  control: Immunity of 0.9, where $R_0 < 1$
  note: >-
    The sentence explains the threshold of the differential equations, and is tested on them.
    For the chain, the paper itself gives probabilities below 1.
  evidence: outbreak-probabilities
no-outbreak:
  where: Abstract and Section 3.2
  what: No outbreak below the threshold
  printed: If $R_0 \le 1$ and the populations are large, an outbreak has probability zero.
  importance: 2
  control: Immunity of 0.7, where $R_0 > 1$
  note: We ask that the chance at least halves whenever both populations double.
  evidence: outbreak-probabilities

# The generator. In these formulas b1_01 is the rate b_1 in the state (0, 1), and so on.

generator:
  where: Section 3.3
  what: The generator $Q$, from its blocks $K_n$, $L_n$ and $M_n$, for two people and one mosquito
  printed:
    - [-omega_00, d2_01, d1_10, 0, 0, 0]
    - [b2_00, -omega_01, 0, d1_11, 0, 0]
    - [b1_00, 0, -omega_10, d2_11, d1_20, 0]
    - [0, b1_01, b2_10, -omega_11, 0, d1_21]
    - [0, 0, b1_10, 0, -omega_20, d2_21]
    - [0, 0, 0, b1_11, b2_20, -omega_21]
  let: {omega_00: 0, b1_00: 0, b2_00: 0, b1_10: 0}
  note: Rates that vanish, by the paper's own formulas, are shown as zero.
  evidence: How long will it last?
time-equation:
  where: Section 3.3
  what: The left side of the equation for the mean time, in the state (1, 1)
  printed: b1_11*tau_21 + d1_11*tau_01 + b2_11*tau_12 + d2_11*tau_10 - omega_11*tau_11
  evidence: How long will it last?
time-inverse:
  where: Section 3.3
  what: The solution for the mean time
  printed: >-
    $\tau = cQ^{-1}$, where $c$ is $-1$ in every state with infection, and $\tau_{(0,0)} = 0$.
  control: The rates from each state in a row of $Q$, not in a column
  note: >-
    The whole of $Q$ has no inverse. As the paper fixes $\tau_{(0,0)}$ beforehand, we read $Q$
    without that state.
  evidence: How long will it last?
conditional-equation:
  where: Equation (4)
  what: The rate of change of the law $\pi$, given that infection persists, in the state (1, 1)
  printed: >-
    b1_01*pi_01 + d1_21*pi_21 + b2_10*pi_10 + d2_12*pi_12
    - (omega_11 - d1_10*pi_10 - d2_01*pi_01)*pi_11
  evidence: How long will it last?
iteration-sign:
  where: Section 3.4
  what: The term that cancels the flow into the state (0, 0)
  printed: d1_10*pi_10 - d2_01*pi_01
  note: The flow is the sum of the two terms. The sign does not affect the law on the other states.
  evidence: How long will it last?
equation-5:
  where: Equation (5)
  what: The left side of the equation for the quasi-stationary law, in the state (1, 1)
  printed: b1_01*pi_01 + d1_21*pi_21 + b2_10*pi_10 + d2_12*pi_12 - omega_11*pi_11
  note: >-
    Probably a lost subscript: the equation before it has $\omega_Q$, which is right. It is
    harmless to inverse iteration, which finds the same eigenvector with either.
  evidence: How long will it last?
two-stage:
  where: Section 3.4
  what: The paper's method for the quasi-stationary law
  printed: >-
    Shifted inverse iteration in two stages finds the quasi-stationary law, given a judicious first
    guess of $\pi_{(1,0)}$ and $\pi_{(0,1)}$.
  control: A first guess that is too large
  note: Tested at $\theta = 0.9$, where the printed law is not ours.
  evidence: At high immunity the printed law fits another chain

# Scenario 1. Times start from one case of each kind. We read a plateau as the time when all are
# infectious at the start, and a most likely number as that of one species alone.

r0-k-03: {where: Table 2, what: $R_0$ at $k = 0.3$, printed: 5.63491}
r0-k-04: {where: Table 2, what: $R_0$ at $k = 0.4$, printed: 7.51322}
r0-k-05: {where: Table 2, what: $R_0$ at $k = 0.5$, printed: 9.39152}
r0-k-06: {where: Table 2, what: $R_0$ at $k = 0.6$, printed: 11.26983}

outbreak-k-03:
  where: Table 2
  what: Outbreak probability at $k = 0.3$
  printed: 0.81891
  evidence: outbreak-probabilities
  importance: 2
  finding: The paper's own formula gives slightly higher outbreak probabilities than its tables.
  note: >-
    The tables fit an infection rate taken in the starting state, with one case of each kind, where
    the formula takes it with nobody infected. The rate for people and that for mosquitoes give the
    same numbers, so we cannot tell which was used.
outbreak-k-04: {where: Table 2, what: Outbreak probability at $k = 0.4$, printed: 0.86328, evidence: outbreak-probabilities}
outbreak-k-05:
  where: Table 2
  what: Outbreak probability at $k = 0.5$
  printed: 0.88989
  evidence: outbreak-probabilities
  note: >-
    The change that recovers the other six leaves one unit in the last digit here. The authors may
    have cut that digit, although they rounded other entries.
outbreak-k-06: {where: Table 2, what: Outbreak probability at $k = 0.6$, printed: 0.90765, evidence: outbreak-probabilities}

time-k-03: {where: Table 2, what: Years to extinction at $k = 0.3$, printed: 5.07e11, evidence: solver-error, note: Probably round-off.}
time-k-04: {where: Table 2, what: Years to extinction at $k = 0.4$, printed: 2.69e12, evidence: solver-error, note: Probably round-off.}
time-k-05: {where: Table 2, what: Years to extinction at $k = 0.5$, printed: 6.98e12, evidence: solver-error, note: Probably round-off.}
time-k-06: {where: Table 2, what: Years to extinction at $k = 0.6$, printed: 9.04e12, evidence: solver-error, note: Probably round-off.}

plateau-k-03: {where: Figure 3, what: Plateau of the years to extinction at $k = 0.3$, printed: 6.22e11, evidence: solver-error, note: Probably round-off.}
plateau-k-04: {where: Figure 3, what: Plateau of the years to extinction at $k = 0.4$, printed: 3.13e12, evidence: solver-error, note: Probably round-off.}
plateau-k-05: {where: Figure 3, what: Plateau of the years to extinction at $k = 0.5$, printed: 7.89e12, evidence: solver-error, note: Probably round-off.}
plateau-k-06: {where: Figure 3, what: Plateau of the years to extinction at $k = 0.6$, printed: 1.00e13, evidence: solver-error, note: Probably round-off.}

mean-h-k-03: {where: Figure 4, what: Mean number of infectious people at $k = 0.3$, printed: 31.6}
mean-h-k-04: {where: Figure 4, what: Mean number of infectious people at $k = 0.4$, printed: 29.8}
mean-h-k-05: {where: Figure 4, what: Mean number of infectious people at $k = 0.5$, printed: 28.4}
mean-h-k-06: {where: Figure 4, what: Mean number of infectious people at $k = 0.6$, printed: 27.1}

mean-v-k-03: {where: Figure 4, what: Mean number of infectious mosquitoes at $k = 0.3$, printed: 25.4}
mean-v-k-04: {where: Figure 4, what: Mean number of infectious mosquitoes at $k = 0.4$, printed: 26.0}
mean-v-k-05: {where: Figure 4, what: Mean number of infectious mosquitoes at $k = 0.5$, printed: 26.4}
mean-v-k-06: {where: Figure 4, what: Mean number of infectious mosquitoes at $k = 0.6$, printed: 26.7}

mode-h-k-03: {where: Figure 4, what: Most likely number of infectious people at $k = 0.3$, printed: 32}
mode-h-k-04: {where: Figure 4, what: Most likely number of infectious people at $k = 0.4$, printed: 30}
mode-h-k-05: {where: Figure 4, what: Most likely number of infectious people at $k = 0.5$, printed: 28}
mode-h-k-06: {where: Figure 4, what: Most likely number of infectious people at $k = 0.6$, printed: 27}

mode-v-k-03: {where: Figure 4, what: Most likely number of infectious mosquitoes at $k = 0.3$, printed: 25}
mode-v-k-04: {where: Figure 4, what: Most likely number of infectious mosquitoes at $k = 0.4$, printed: 26}
mode-v-k-05: {where: Figure 4, what: Most likely number of infectious mosquitoes at $k = 0.5$, printed: 26}
mode-v-k-06: {where: Figure 4, what: Most likely number of infectious mosquitoes at $k = 0.6$, printed: 27}

trend-k:
  where: Table 2 and Section 5
  what: Bias makes an outbreak more likely
  printed: In Scenario 1, $R_0$ and the probability of an outbreak rise with $k$.
  importance: 3
  control: Rising immunity in place of rising $k$
bias-prolongs:
  where: Table 2 and Section 5
  what: Bias makes the infection last longer
  printed: In Scenario 1, with $k$ from 0.3 to 0.6, the mean time to extinction rises with $k$.
  importance: 3
  control: The trend fails for stronger bias, with $k$ from 0.7 to 1
bias-and-prevalence:
  where: Figure 4 and Section 5
  what: Bias shifts the infection from people to mosquitoes
  printed: >-
    In Scenario 1, with $\theta = 0.3$, a larger $k$ gives fewer infectious people and more
    infectious mosquitoes.
  importance: 3
  control: The trend fails for the same four values of $k$ with $\theta = 0.8$
growth:
  where: Figure 2 and Section 5
  what: Bias speeds up the start
  printed: In Scenario 1, infections rise more quickly when $k$ is larger.
  control: Rising immunity in place of rising $k$
level-h:
  where: Figure 2
  what: The number of infectious people about which the paths fluctuate
  printed: 30
  note: The band is the middle half of the four quasi-stationary laws, pooled.
level-v:
  where: Figure 2
  what: The number of infectious mosquitoes about which the paths fluctuate
  printed: 25
  note: The band is the middle half of the four quasi-stationary laws, pooled.
every-start-3:
  where: Figure 3
  what: The order of the curves
  printed: From every start, the time to extinction rises with $k$.
  control: Rising immunity in place of rising $k$
more-mosquitoes-3:
  where: Figure 3
  what: More infectious mosquitoes at the start
  printed: The time rises sharply from one infectious mosquito to ten, with no infectious person.
  control: From one infectious person to ten, with no infectious mosquito
  note: We take a sharp rise to mean at least a doubling.
downturn-3:
  where: Figure 3
  what: The dips in the curves
  printed: The plotted time dips at the starts (1, 0), (2, 0) and (3, 0), and then rises again.
  control: Each of these starts against the one with a person fewer and no mosquito
  note: We take the curve to list the starts in the order of the paper's vector of times.

# Scenario 2

r0-theta-0: {where: Table 3, what: $R_0$ at $\theta = 0$, printed: 8.04988}
r0-theta-05: {where: Table 3, what: $R_0$ at $\theta = 0.5$, printed: 4.02494}
r0-theta-07: {where: Table 3, what: $R_0$ at $\theta = 0.7$, printed: 2.41496}
r0-theta-09: {where: Table 3, what: $R_0$ at $\theta = 0.9$, printed: 0.80499}

outbreak-theta-0: {where: Table 3 and Section 5, what: Outbreak probability at $\theta = 0$, printed: 0.87324, evidence: outbreak-probabilities}
outbreak-theta-05: {where: Table 3, what: Outbreak probability at $\theta = 0.5$, printed: 0.74648, evidence: outbreak-probabilities}
outbreak-theta-07: {where: Table 3, what: Outbreak probability at $\theta = 0.7$, printed: 0.57746, evidence: outbreak-probabilities}
outbreak-theta-09: {where: Table 3, what: Outbreak probability at $\theta = 0.9$, printed: 0, evidence: outbreak-probabilities}

time-theta-0:
  where: Table 3 and Section 5
  what: Years to extinction at $\theta = 0$
  printed: 1.72e13
  evidence: solver-error
  note: >-
    The five longest printed times all differ from the exact ones, by amounts that round-off in an
    ordinary solver can produce. The three shortest are right, and so is the order of the cases.
  importance: 3
  finding: Without immunity, malaria lasts thousands of times longer than the paper prints.
time-theta-05: {where: Table 3, what: Years to extinction at $\theta = 0.5$, printed: 3.33e7}
time-theta-07: {where: Table 3, what: Years to extinction at $\theta = 0.7$, printed: 648.186}
time-theta-09: {where: Table 3, what: Years to extinction at $\theta = 0.9$, printed: 0.98882}

plateau-theta-0: {where: Figure 6, what: Plateau of the years to extinction at $\theta = 0$, printed: 1.97e13, evidence: solver-error, note: Probably round-off.}
plateau-theta-05: {where: Figure 6, what: Plateau of the years to extinction at $\theta = 0.5$, printed: 4.52e7}
plateau-theta-07: {where: Figure 6, what: Plateau of the years to extinction at $\theta = 0.7$, printed: 1182.56}
plateau-theta-09: {where: Figure 6, what: Plateau of the years to extinction at $\theta = 0.9$, printed: 4.04}

mean-h-theta-0: {where: Figure 7, what: Mean number of infectious people at $\theta = 0$, printed: 36.2}
mean-h-theta-05: {where: Figure 7, what: Mean number of infectious people at $\theta = 0.5$, printed: 26.3}
mean-h-theta-07: {where: Figure 7, what: Mean number of infectious people at $\theta = 0.7$, printed: 16.6}
mean-h-theta-09:
  where: Figure 7
  what: Mean number of infectious people at $\theta = 0.9$
  printed: 0.97
  evidence: high-immunity
  importance: 2
  finding: >-
    At the highest immunity, a surviving epidemic holds over twice as many infectious people as
    printed.
  note: >-
    All the printed means and modes fit a chain in which a mosquito cannot die when it is the only
    case left. We found it by trying about 20 variants, so it is a likely cause, not a proved one.

mean-v-theta-0: {where: Figure 7, what: Mean number of infectious mosquitoes at $\theta = 0$, printed: 27.1}
mean-v-theta-05: {where: Figure 7, what: Mean number of infectious mosquitoes at $\theta = 0.5$, printed: 23.0}
mean-v-theta-07: {where: Figure 7, what: Mean number of infectious mosquitoes at $\theta = 0.7$, printed: 17.3}
mean-v-theta-09: {where: Figure 7, what: Mean number of infectious mosquitoes at $\theta = 0.9$, printed: 1.96, evidence: high-immunity}

mode-h-theta-0: {where: Figure 7, what: Most likely number of infectious people at $\theta = 0$, printed: 37}
mode-h-theta-05: {where: Figure 7, what: Most likely number of infectious people at $\theta = 0.5$, printed: 27}
mode-h-theta-07: {where: Figure 7, what: Most likely number of infectious people at $\theta = 0.7$, printed: 17}
mode-h-theta-09: {where: Figure 7, what: Most likely number of infectious people at $\theta = 0.9$, printed: 0, evidence: high-immunity}

mode-v-theta-0: {where: Figure 7, what: Most likely number of infectious mosquitoes at $\theta = 0$, printed: 27}
mode-v-theta-05: {where: Figure 7, what: Most likely number of infectious mosquitoes at $\theta = 0.5$, printed: 23}
mode-v-theta-07: {where: Figure 7, what: Most likely number of infectious mosquitoes at $\theta = 0.7$, printed: 18}
mode-v-theta-09: {where: Figure 7, what: Most likely number of infectious mosquitoes at $\theta = 0.9$, printed: 1, evidence: high-immunity}

trend-theta:
  where: Table 3 and Section 5
  what: Immunity prevents and shortens outbreaks
  printed: >-
    In Scenario 2, $R_0$, the probability of an outbreak and the mean time to extinction all fall
    as $\theta$ rises.
  importance: 3
  control: The trend fails with rising $k$ in place of rising immunity
growth-theta:
  where: Section 5
  what: Immunity slows the spread
  printed: In Scenario 2, infections rise more slowly when $\theta$ is larger.
  control: Rising $k$ in place of rising immunity
  evidence: figure-5
immunity-and-prevalence:
  where: Figure 7 and Section 5
  what: Immunity lowers the level of infection
  printed: In Scenario 2, a larger $\theta$ gives fewer infectious people and mosquitoes.
  importance: 2
  control: Rising $k$ in place of rising immunity
within-a-year:
  where: Figure 5
  what: The simulated path at $\theta = 0.9$
  printed: The infection ends within a year.
  control: Immunity of 0.7
  note: This describes one random path, so we ask whether most paths do the same.
every-start-6:
  where: Figure 6
  what: The order of the curves
  printed: From every start, the time to extinction falls as $\theta$ rises.
  control: Rising $k$ in place of rising immunity
more-mosquitoes-6:
  where: Figure 6
  what: More infectious mosquitoes at the start
  printed: The time rises sharply from one infectious mosquito to ten, with no infectious person.
  control: From one infectious person to ten, with no infectious mosquito
  note: We take a sharp rise to mean at least a doubling.
downturn-6:
  where: Figure 6
  what: The dips in the curves
  printed: The plotted time dips at several starts, and then rises again.
  control: Each start against the one with a person fewer and no mosquito
  note: >-
    Read literally, the sentence excludes the starts with no infectious mosquito. We take it to mean
    that the dips are there, as in the paper's account of Figure 3, and test (1, 0), (2, 0) and (3, 0).

# The conclusion

conclusion-outbreak:
  where: Section 5
  what: Outbreak probability at $\theta = 0.3$
  printed: 0.74648
  evidence: table-3
conclusion-time:
  where: Section 5
  what: Years to extinction at $\theta = 0.3$
  printed: 3.33e7
  importance: 2
  finding: The results that the conclusion credits to an immunity of 0.3 need an immunity of 0.5.
  note: Table 3 gives them correctly, under 0.5.
  evidence: table-3
