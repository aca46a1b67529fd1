# J. Đorđević, "A stochastic model for Malaria & its behavior under insecticide-treated nets",
# preprint, doi:10.22541/au.170668047.76082059. We had its text and not its figures.
# Examples 1 and 2 print their second condition with the symbols of the first. Its number and the
# captions show that sigma_2 and the mosquitoes' threshold are meant, and we read it so.
# The limit printed as 10^3 is read as 1000. In Theorem 5.1, N_v is the ceiling Lambda_v/mu_vb.
# In the formulas of Section 5, a state stands for its long-run time average.

# The model
system-3:
  where: System (3)
  what: The noise terms that follow from perturbing $p_h$ and $p_v$
  printed:
    - [-sigma_1*beta*I_v*S_h/N_h, 0]
    - [sigma_1*beta*I_v*S_h/N_h, 0]
    - [0, -sigma_2*beta*I_h*S_v/N_h]
    - [0, sigma_2*beta*I_h*S_v/N_h]
  evidence: The model
  importance: 2
total-humans:
  where: Section 2
  what: The drift of $N_h$
  printed: Lambda_h - mu_h*N_h - delta_t*I_h
  let: {delta_t: delta_h}
  evidence: The totals and the reproduction number
  note: The text has $\delta_t$, which it never defines. We read it as $\delta_h$.
total-mosquitoes:
  where: Section 2
  what: The drift of $N_v$
  printed: Lambda_v - mu_vb*N_v
  evidence: The totals and the reproduction number
lemma-2-1:
  where: Lemma 2.1
  what: Without noise, solutions stay in the feasible region
  printed: >-
    A solution of the ODE that starts with no negative state, with $N_h \le \Lambda_h/\mu_h$ and
    with $N_v \le \Lambda_v/\mu_{vb}$ keeps these properties for ever.
  control: The region with both ceilings halved
  evidence: The totals and the reproduction number
equation-6:
  where: The line before (6)
  what: $N_v(t)$, from the start $N_{v0}$
  printed: Lambda_v/mu_vb + C_1*exp(-mu_vb*t)*(N_v0 - Lambda_v/mu_vb)
  let: {C_1: 1}
  evidence: The totals and the reproduction number
  note: The paper leaves a constant $C_1$ before the exponential. The start fixes it at 1.
mosquito-solution:
  where: Proof of Theorem 4.1
  what: $N_v(t)$, solved a second time
  printed: exp(-mu_vb*t)*(N_v0 - t*Lambda_v)
  evidence: The totals and the reproduction number
  note: This would tend to 0. The earlier solution is right, and so is the limit that the proof uses.

# Positivity
theorem-3-1:
  where: Theorem 3.1 and Remark 3.1
  what: Solutions stay positive
  printed: >-
    From any positive start, and with any positive noise intensities, all four states stay
    positive for ever with probability 1. So a path that starts in $\Gamma^*$ never leaves it.
  importance: 3
  control: Example 1 without noise
  evidence: "Theorem 3.1: positivity"
  finding: White noise on the bites drives the number of infected people below zero.
  note: The case is the paper's own Example 1.
  survives: >-
    There is a unique solution up to the first time that $I_h$ or $I_v$ reaches 0. Until then
    $S_h$ and $S_v$ stay positive, and the totals obey the paper's bounds.
  support: argument
function-v:
  where: Proof of Theorem 3.1
  what: The function $V$
  printed: >-
    (S_h - a_1 - a_1*log(S_h/a_1)) + (I_h - a_2 - a_2*log(S_h/a_2))
    + (S_v - a_3 - a_3*log(S_h/a_3)) + (I_v - a_4 - a_4*log(S_h/a_4))
  evidence: "Theorem 3.1: positivity"
  note: >-
    All four logarithms are printed with $S_h$. Ours gives each state its own, which is the
    function that (7) and (8) differentiate. It is a misprint.
inequality-8:
  where: Proof of Theorem 3.1, inequality (8)
  what: The bound on the drift of $V$
  printed: >-
    At positive states, the drift of $V$ is at most a constant plus the sum, over the four states
    $x$, of $(1 - a/x)$ times the drift of $x$, where $a$ is the weight of $x$ in $V$.
  control: Example 1 without noise
  evidence: "Theorem 3.1: positivity"
  note: >-
    We try $V$ as printed and $V$ with its logarithms corrected. The printed $V$ has a drift that
    is bounded above, but it stays finite at $I_h = 0$ and so cannot show that $I_h$ stays positive.
  survives: With the logarithms corrected, it holds while $I_h$ and $I_v$ stay above a fixed positive level.
  support: argument

# Extinction
system-12:
  where: System (12)
  what: The drift of $I_v$, written with the totals
  printed: p_v*beta*I_h*(N_v - I_v)/N_v - mu_vb*I_v
  evidence: "Theorem 4.1: extinction"
  note: The divisor should be $N_h$. The proof goes on with $N_h$, so nothing depends on the misprint.
square-h:
  where: Proof of Theorem 4.1
  what: The drift of $\ln I_h$ as a completed square, with $X$ for $\beta I_v S_h/(N_h I_h)$
  printed: -(p_h/sigma_1 - sigma_1*X)**2/2 + p_h**2/(2*sigma_1**2) - (mu_h + gamma_h + delta_h)
  evidence: "Theorem 4.1: extinction"
square-v:
  where: Proof of Theorem 4.1
  what: The drift of $\ln I_v$ as a completed square, with $X$ for $\beta I_h S_v/(N_h I_v)$
  printed: -(p_v/sigma_2 - sigma_2*X)**2/2 + p_v**2/(2*sigma_2**2) - mu_vb
  evidence: "Theorem 4.1: extinction"
extinction-limit-h:
  where: Theorem 4.1
  what: The $\sigma_1^2$ from which the drift of $\ln I_h$ is at most 0
  printed: p_h**2/(2*(mu_h + gamma_h + delta_h))
  evidence: "Theorem 4.1: extinction"
  importance: 2
extinction-limit-v:
  where: Theorem 4.1
  what: The $\sigma_2^2$ from which the drift of $\ln I_v$ is at most 0
  printed: p_v**2/(2*mu_vb)
  evidence: "Theorem 4.1: extinction"
  importance: 2
bounded-ratio:
  where: Proof of Theorem 4.1
  what: The bound on the noise in the logarithm
  printed: In $\Gamma^*$, $((N_h - I_h)/I_h)^2 \le 1$, and likewise for mosquitoes.
  control: The start of Example 4
  evidence: "Theorem 4.1: extinction"
  note: Reading it for late times only does not help, since the ratio grows as the infection fades.
  survives: >-
    It holds when at least half are infected. With noise strictly above the threshold, the proof
    can do without it.
  support: argument
theorem-4-1:
  where: The conclusion drawn from Theorem 4.1
  what: Strong enough noise ends malaria
  printed: >-
    If $\sigma_1^2 \ge p_h^2/(2k)$ and $\sigma_2^2 \ge p_v^2/(2\mu_{vb})$, malaria dies out,
    whatever the populations at the start.
  importance: 3
  control: Example 1, held inside in the same way
  evidence: strong-noise
  finding: Noise above the paper's thresholds drove infection below zero, and malaria stayed when we held the paths in range.
  note: >-
    The case is Example 3 with strong noise. The theorem assumes that the solution never leaves
    $\Gamma^*$, so it applies to none of these paths, and they are no counterexample to it. Nor
    does it support the conclusion. Holding is our addition, and it adds infection.

# Persistence
ito-h:
  where: Proof of Theorem 5.1
  what: The drift of $\ln I_h + I_h$
  printed: >-
    p_h*beta*I_v*S_h/N_h*(1/I_h + 1) - (mu_h + gamma_h + delta_h)*(I_h + 1)
    - sigma_1**2*beta**2*I_v**2*S_h**2/(2*I_h**2*N_h**2)
  evidence: "Theorem 5.1: persistence"
ito-v:
  where: Proof of Theorem 5.1
  what: The drift of $\ln I_v + I_v$
  printed: >-
    p_v*beta*I_h*S_v*(1/I_v + 1) - mu_vb - mu_vb*I_v
    - sigma_2**2*beta**2*I_h**2*S_v**2/(2*N_h**2*I_v**2)
  evidence: "Theorem 5.1: persistence"
  note: The infection term lacks its divisor $N_h$, and the bound for mosquitoes inherits the loss.
equation-19:
  where: Equation (19)
  what: The long-run average of $S_h$
  printed: Lambda_h/mu_h - (mu_h + delta_h)/mu_h*I_h
  evidence: "Theorem 5.1: persistence"
equation-22:
  where: Equation (22)
  what: The long-run average of $S_v$
  printed: Lambda_v/mu_vb - I_v
  evidence: "Theorem 5.1: persistence"
bound-h:
  where: Theorem 5.1
  what: The bound for humans, if the proof's estimate is granted
  printed: >-
    (p_h*beta*Lambda_h/mu_h - k - sigma_1**2*beta**2*Lambda_v**2/(2*mu_vb**2))
    / (p_h*beta*(mu_h + delta_h)/mu_h + k)
  let: {k: mu_h + gamma_h + delta_h}
  evidence: "Theorem 5.1: persistence"
bound-v:
  where: Theorem 5.1
  what: The bound for mosquitoes, if the proof's estimate is granted
  printed: (p_v*beta*Lambda_v/mu_vb - mu_vb - sigma_2**2*beta**2*N_v**2/2)/(p_v*beta + mu_vb)
  evidence: "Theorem 5.1: persistence"
condition-17:
  where: Theorem 5.1, condition (17)
  what: The $\sigma_1^2$ at which the bound for humans reaches 0
  printed: 2*(p_h*beta*Lambda_h - mu_h*k)/(mu_h*beta**2*N_v**2)
  let: {k: mu_h + gamma_h + delta_h}
  evidence: "Theorem 5.1: persistence"
condition-18:
  where: Theorem 5.1, condition (18)
  what: The $\sigma_2^2$ at which the bound for mosquitoes reaches 0
  printed: 2*(p_v*beta*Lambda_v/mu_vb - mu_vb)/(beta**2*N_v**2)
  evidence: "Theorem 5.1: persistence"
inequality-20:
  where: Proof of Theorem 5.1, inequality (20)
  what: The estimate from which the bound for humans follows
  printed: >-
    If no state ever falls below 1, then in the long run $p_h \beta \langle S_h \rangle - k
    - k \langle I_h \rangle - \sigma_1^2 \beta^2 N_v^2/2 \le 0$.
  control: The same paths, with the first term divided by $N_h^2$ as in the line before (20)
  evidence: "Theorem 5.1: persistence"
  note: >-
    Line (20) omits the term $-k$, which (21) has. We keep it, which favours the paper. The case
    is our second counterexample, which meets the assumption for the 1,000 days that we follow.
  survives: It holds with the first term divided by $N_h^2$, where $N_h$ is the ceiling $\Lambda_h/\mu_h$.
  support: argument
theorem-5-1:
  where: Theorem 5.1
  what: Weak noise guarantees persistence
  printed: >-
    If $\sigma_1^2$ and $\sigma_2^2$ are at most the limits (17) and (18), the time averages of
    $I_h$ and $I_v$ end at or above two stated bounds, so that malaria persists.
  importance: 3
  control: Example 3 with 1,000 mosquitoes
  evidence: broken-bound
  finding: Malaria can die out although the paper's conditions for persistence hold.
  note: >-
    The proof assumes that no state falls below 1. Our second case meets that for the 1,000 days
    that we follow and still misses the bounds, because the proof also loses a division by the
    number of people.
  survives: >-
    If $R_0 > 1$, the noise is weak enough and paths are held in $\Gamma^*$, the time averages of
    $I_h$ and of $I_v$ each end above some positive bound.
  support: argument

# The examples
extinction-1:
  where: Example 1
  what: Malaria dies out
  printed: $I_h$ and $I_v$ tend to 0.
  control: The same example with $\beta = 0.1$ and with every infectious bite infecting
  evidence: figure-1
  importance: 2
  note: It also dies out without noise.
extinction-2:
  where: Example 2
  what: Malaria dies out
  printed: $I_h$ and $I_v$ tend to 0.
  control: The same example with $\beta = 0.1$ and with every infectious bite infecting
  evidence: figure-3
  importance: 2
  note: It also dies out without noise.
persistence-3:
  where: Example 3
  what: Malaria persists
  printed: The time averages of $I_h$ and $I_v$ stay above positive constants.
  control: The same example with nets for 90% of people
  evidence: figure-5
  importance: 2
persistence-4:
  where: Example 4
  what: Malaria persists
  printed: The time averages of $I_h$ and $I_v$ stay above positive constants.
  control: The same example with nets for 90% of people
  evidence: figure-7
  importance: 2
around-ode-1:
  where: Figure 2
  what: Example 1 beside the ODE
  printed: The random paths fluctuate around the solution without noise.
  note: We look at all four states from day 1 to day 150.
  control: The ODE with recovery 50% faster
around-ode-2:
  where: Figure 4
  what: Example 2 beside the ODE
  printed: The random paths fluctuate around the solution without noise.
  note: We look at all four states from day 1 to day 150.
  control: The ODE with recovery 50% faster
around-ode-3:
  where: Figure 6
  what: Example 3 beside the ODE
  printed: The random paths fluctuate around the solution without noise.
  note: We look at all four states from day 1 to day 150.
  control: The ODE with recovery 50% faster
around-ode-4:
  where: Figure 8
  what: Example 4 beside the ODE
  printed: The random paths fluctuate around the solution without noise.
  note: We look at all four states from day 1 to day 150.
  control: The ODE with recovery 50% faster
example-1-sigma-1: {where: Example 1, what: The threshold for $\sigma_1^2$, printed: 0.00497, evidence: thresholds}
example-1-sigma-2: {where: Example 1, what: The threshold for $\sigma_2^2$, printed: 0.014583, evidence: thresholds}
example-1-limit-h: {where: Example 1, what: The limit of $S_h$, printed: 1000, evidence: thresholds}
example-1-limit-v: {where: Example 1, what: The limit of $S_v$, printed: 5.5556e3, evidence: thresholds}
example-2-sigma-1: {where: Example 2, what: The threshold for $\sigma_1^2$, printed: 0.00497, evidence: thresholds}
example-2-sigma-2: {where: Example 2, what: The threshold for $\sigma_2^2$, printed: 0.014583, evidence: thresholds}
example-2-limit-h: {where: Example 2, what: The limit of $S_h$, printed: 1000, evidence: thresholds}
example-2-limit-v: {where: Example 2, what: The limit of $S_v$, printed: 5.5556e3, evidence: thresholds}
example-3-sigma-1: {where: Example 3, what: The threshold for $\sigma_1^2$, printed: 0.001975, evidence: thresholds}
example-3-sigma-2: {where: Example 3, what: The threshold for $\sigma_2^2$, printed: 0.01999, evidence: thresholds}
example-4-sigma-1: {where: Example 4, what: The threshold for $\sigma_1^2$, printed: 0.001975, evidence: thresholds}
example-4-sigma-2: {where: Example 4, what: The threshold for $\sigma_2^2$, printed: 0.01999, evidence: thresholds}
condition-1:
  where: Example 1
  what: The noise is as strong as Theorem 4.1 asks
  printed: Both $\sigma^2$ are at or above their thresholds.
  control: The same example with a tenth of each $\sigma$
  evidence: thresholds
condition-2:
  where: Example 2
  what: The noise is as strong as Theorem 4.1 asks
  printed: Both $\sigma^2$ are at or above their thresholds.
  control: The same example with a tenth of each $\sigma$
  evidence: thresholds
start-2:
  where: Example 2
  what: The start lies in the invariant set
  printed: The start has $N_h \le \Lambda_h/\mu_h$ and $N_v \le \Lambda_v/\mu_{vb}$.
  control: The start of Example 1
  evidence: figure-3
  note: >-
    We take the set to be $\Gamma^*$, which Theorem 4.1 asks for. The paper may mean the wider
    bounds (5) and (6), which any start meets. Malaria dies out either way.
conditions-3-4:
  where: Examples 3 and 4
  what: The noise is as weak as Theorem 5.1 asks
  printed: In both examples, both $\sigma^2$ are at or below their thresholds.
  importance: 2
  evidence: thresholds
  finding: The persistence examples meet their theorem's conditions with 1,000 mosquitoes, and not with the stated 10,000.
  note: The printed thresholds also point to 1,000 mosquitoes, so $\Lambda_v$ may have one zero too many.
small-bound:
  where: The end of Section 5.1
  what: The bound on $\langle I_h \rangle$ in Examples 3 and 4
  printed: The bound is small but strictly positive.
  evidence: thresholds
