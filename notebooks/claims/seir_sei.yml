# Abdeljaid, Abdulqadir and Abdulsalam, AlQalam J. Med. Appl. Sci. 8(4):2276-2293, 2025,
# doi:10.54361/ajmas.258427. The paper prints formulas and statements, but no computed number.
#
# Our text came through character recognition, without the images. Doubtful places were read so:
# - The subscripts H and V, the indices of alpha, and many stars and root signs are blurred. We take
#   them from the programs in the appendix, or from a clearer repeat of the same formula.
# - The array G is scrambled. We read its entries from system (3), which writes out G dW by rows.
# - The last two columns of G G^T are cut off, so we compare the first five.
# - In the noise term of dV, a subscript that reads R_V is taken as R_H, since there is no R_V.
#   Signs are as the scan shows them.
# - The first program starts E_V at 35, as the scan reads.
# - The Results announce an extinction condition, but the scan has only "R_0" in its place.
#
# States are in the order S_H, E_H, I_H, R_H, S_V, E_V, I_V. The weight of S_H in the Lyapunov
# function is a_S_H (an alpha in the paper), and its value at equilibrium is S_H__star.
#
# One rule holds for every statement about R_0: it is tested on the printed equations with the
# printed formula, and again with each species infecting the other. That change is also applied to
# every printed formula that it touches. It spoils them, so it is a repair and no explanation.

system-1:
  where: System (1)
  what: The seven equations
  evidence: The model
  printed:
    - Lambda_H - beta_H*S_H*I_H - mu_H*S_H + rho*R_H
    - beta_H*S_H*I_H - (alpha_1 + mu_H)*E_H
    - alpha_1*E_H - (alpha_2 + mu_H + delta)*I_H + psi*I_H
    - alpha_2*I_H - (mu_H + rho)*R_H
    - Lambda_V - beta_V*S_V*I_V - mu_V*S_V
    - beta_V*S_V*I_V - (alpha_3 + mu_V)*E_V
    - alpha_3*E_V - mu_V*I_V
coupling:
  where: Model formulation
  what: Infection passes between humans and mosquitoes
  evidence: The model
  printed: System (1), whose rates are all positive, carries infection between humans and mosquitoes.
  importance: 3
  control: The cross-coupled model
  note: >-
    The paper's Table 1 describes infection by the other species. But each species infects itself in
    the equations, the matrices, the table of events and both programs, so this is no single misprint.
  finding: In the printed equations humans infect only humans, and mosquitoes only mosquitoes.
  survives: >-
    System (1) describes two separate epidemics. With the infection terms $\beta_H S_H I_V$ and
    $\beta_V S_V I_H$ it describes malaria.
  support: argument

disease-free:
  where: Model analysis
  what: The disease-free state
  evidence: The printed formulas
  printed: [Lambda_H/mu_H, 0, 0, 0, Lambda_V/mu_V, 0, 0]
movements:
  where: Basic reproduction number
  what: The vector $M(X)$ of movements other than infection
  evidence: The printed formulas
  printed:
    - -(alpha_1 + mu_H)*E_H
    - (alpha_2 + mu_H + delta)*I_H - alpha_1*E_H - psi*I_H
    - -(alpha_3 + mu_V)*E_V
    - mu_V*I_V - alpha_3*E_V
  note: >-
    The first and third entries have the wrong sign. The matrix $M$ that the paper goes on to use is
    right, so nothing depends on it.
F:
  where: Basic reproduction number
  what: The matrix $F$ of new infections
  evidence: The printed formulas
  printed:
    - [0, beta_H*Lambda_H/mu_H, 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, 0, beta_V*Lambda_V/mu_V]
    - [0, 0, 0, 0]
M:
  where: Basic reproduction number
  what: The matrix $M$ of other movements
  evidence: The printed formulas
  printed:
    - [alpha_1 + mu_H, 0, 0, 0]
    - [-alpha_1, (alpha_2 + mu_H + delta) - psi, 0, 0]
    - [0, 0, alpha_3 + mu_V, 0]
    - [0, 0, -alpha_3, mu_V]
M-inverse:
  where: Basic reproduction number
  what: The inverse of $M$
  evidence: The printed formulas
  printed:
    - [1/(alpha_1 + mu_H), 0, 0, 0]
    - [alpha_1/((alpha_1 + mu_H)*c), 1/c, 0, 0]
    - [0, 0, 1/(alpha_3 + mu_V), 0]
    - [0, 0, alpha_3/((alpha_3 + mu_V)*mu_V), 1/mu_V]
  let: {c: alpha_2 + mu_H + delta - psi}
K:
  where: Basic reproduction number
  what: The next-generation matrix
  evidence: The printed formulas
  printed:
    - [alpha_1*beta_H*Lambda_H/(mu_H*(alpha_1 + mu_H)*c), beta_H*Lambda_H/(mu_H*c), 0, 0]
    - [0, 0, 0, 0]
    - [0, 0, alpha_3*beta_V*Lambda_V/((alpha_3 + mu_V)*mu_V**2), beta_V*Lambda_V/mu_V**2]
    - [0, 0, 0, 0]
  let: {c: alpha_2 + mu_H + delta - psi}
R0-humans:
  where: Basic reproduction number
  what: The humans' number $R_{0H}$
  evidence: The reproduction number
  printed: alpha_1*beta_H*Lambda_H/(mu_H*(alpha_1 + mu_H)*(alpha_2 + mu_H + delta - psi))
R0-mosquitoes:
  where: Basic reproduction number
  what: The mosquitoes' number $R_{0V}$
  evidence: The reproduction number
  printed: alpha_3*beta_V*Lambda_V/((alpha_3 + mu_V)*mu_V**2)
R0:
  where: Basic reproduction number
  what: The formula for $R_0$
  evidence: The reproduction number
  printed: >-
    With positive rates, $R_0$, the largest eigenvalue of $K = FM^{-1}$, is $\sqrt{R_{0H} R_{0V}}$.
  importance: 2
  note: >-
    We test the values of Figure 1. The paper's definition and both its eigenvalues are right. Only the
    last step fails, since a geometric mean belongs to a disease that alternates between two hosts.
  finding: The reproduction number of the printed model is the larger of its two numbers, not their geometric mean.
  survives: For system (1) with $\delta \ge \psi$, $R_0 = \max(R_{0H}, R_{0V})$.
  support: argument
threshold:
  where: Basic reproduction number
  what: The disease disappears when the paper's $R_0$ is below 1
  evidence: thresholds
  printed: >-
    If the rates are positive and $R_0 = \sqrt{R_{0H} R_{0V}} < 1$, the disease-free state is stable
    and the disease disappears.
  importance: 3
  control: Figure 1 with a tenth of both infection rates
  note: >-
    Our case is Figure 1 with a hundredth of $\beta_V$. The statement follows directly on the formula, so
    we use that $R_0$. With $\delta \ge \psi$ it is true of the largest eigenvalue, by which the paper
    defines $R_0$.
  finding: Infection can persist among humans although the paper's $R_0$ is below 1.
  survives: The disease-free state is stable if both $R_{0H}$ and $R_{0V}$ are below 1 and $\delta \ge \psi$.
  support: argument
invasion:
  where: Basic reproduction number
  what: The disease spreads when the paper's $R_0$ is above 1
  evidence: thresholds
  printed: If the rates are positive and $R_0 > 1$, the disease-free state is unstable.
  importance: 2
  control: Figure 1 with a tenth of both infection rates
  note: >-
    If the geometric mean exceeds 1, so does the larger of the two numbers. We test a case in which
    only one of them does, Figure 1 with a tenth of $\beta_H$.
  finding: The disease-free state is unstable whenever the paper's $R_0$ exceeds 1.
endemic:
  where: Endemic equilibrium
  what: Each coordinate of an equilibrium in terms of the others
  evidence: The printed formulas
  printed:
    - (Lambda_H + rho*R_H)/(beta_H*I_H + mu_H)
    - beta_H*S_H*I_H/(alpha_1 + mu_H)
    - alpha_1*E_H/(alpha_2 + mu_H + delta - psi)
    - alpha_2*I_H/(mu_H + rho)
    - Lambda_V/(beta_V*I_V + mu_V)
    - beta_V*S_V*I_V/(alpha_3 + mu_V)
    - alpha_3*E_V/mu_V
  note: We leave out the stars. These relations hold at every equilibrium, with or without infection.
endemic-threshold:
  where: Results
  what: Malaria turns endemic when the paper's $R_0$ is above 1
  evidence: thresholds
  printed: >-
    If the rates are positive and $R_0 = \sqrt{R_{0H} R_{0V}} > 1$, malaria persists and solutions
    converge to the endemic state.
  importance: 2
  note: >-
    We test Figure 1 with a tenth of $\beta_H$. The mosquitoes stay infected, but no human does. That
    limit still meets the paper's seven relations for the endemic state, so on the kindest reading it
    is no counterexample. Infection in both species needs both $R_{0H}$ and $R_{0V}$ above 1.
  finding: Infection can vanish from humans although the paper's $R_0$ is above 1.
endemic-global:
  where: Results
  what: Simulated solutions approach the endemic state
  evidence: Where the threshold lies
  printed: In the simulations, whose values are those of Figure 1, solutions approach the endemic state.
  importance: 2
  control: Figure 1 with a tenth of $\beta_H$
  finding: At the values of Figure 1, every solution that we tried approaches the endemic state.

V-dot:
  where: Stability analysis
  what: The derivative of $V$ along solutions
  evidence: The printed formulas
  printed: >-
    a_S_H*(1 - S_H__star/S_H)*(Lambda_H - beta_H*S_H*I_H - mu_H*S_H + rho*R_H)
    + a_E_H*(1 - E_H__star/E_H)*(beta_H*S_H*I_H - (alpha_1 + mu_H)*E_H)
    + a_I_H*(1 - I_H__star/I_H)*(alpha_1*E_H - (alpha_2 + mu_H + delta)*I_H + psi*I_H)
    + a_S_V*(1 - S_V__star/S_V)*(Lambda_V - beta_V*S_V*I_V - mu_V*S_V)
    + a_E_V*(1 - E_V__star/E_V)*(beta_V*S_V*I_V - (alpha_3 + mu_V)*E_V)
    + a_I_V*(1 - I_V__star/I_V)*(alpha_3*E_V - mu_V*I_V)
  note: >-
    The paper writes its weights in terms of the states. We read them as constants, as is usual and as
    its derivative requires.
free-global:
  where: Stability analysis and Results
  what: The disease-free state is globally stable
  evidence: What the Lyapunov function proves
  printed: >-
    If the rates are positive and the paper's $R_0$ is below 1, every solution in the feasible region
    converges to the disease-free state.
  importance: 2
  control: Figure 1 with a tenth of both infection rates
  note: >-
    The analysis claims this whatever $R_0$ is, and the Results for $R_0 < 1$. Figure 1 with a hundredth
    of $\beta_V$ contradicts both, if $R_0$ is the paper's formula.
  finding: Global stability of the disease-free state needs both reproduction numbers to be at most 1; their mean is not enough.
  survives: >-
    The statement holds if both $R_{0H}$ and $R_{0V}$ are at most 1 and $\delta \ge \psi$, and the
    paper's own function proves it with suitable weights.
  support: argument
free-V:
  where: Stability analysis and Results
  what: $V$ about the disease-free state never rises
  evidence: What the Lyapunov function proves
  printed: >-
    If the rates are positive and the paper's $R_0$ is below 1, then $\dot V \le 0$ in the feasible
    region.
  control: Figure 1 with a tenth of both infection rates
  note: >-
    The analysis claims this whatever $R_0$ is. We allow any positive constant weights, and test
    Figure 1 with a hundredth of $\beta_V$.
  survives: >-
    With suitable weights, $\dot V \le 0$ in the feasible region if both $R_{0H}$ and $R_{0V}$ are at
    most 1 and $\delta \ge \psi$.
  support: argument
endemic-V:
  where: Results
  what: The Lyapunov function proves the endemic state stable
  evidence: What the Lyapunov function proves
  printed: >-
    If the rates are positive and $R_0 > 1$, then $V$ about the endemic state has $\dot V \le 0$ in the
    feasible region, which proves that state globally stable.
  importance: 2
  control: Figure 1 with lasting immunity, $\rho = 0$
  note: >-
    We test the values of Figure 1. The paper's analysis rightly leaves the sign open; its Results and
    Conclusion call it proved. The state may well be globally stable.
  finding: The paper's function does not prove the endemic state globally stable when immunity wanes.
  survives: >-
    The function does prove it if immunity lasts ($\rho = 0$), both $R_{0H}$ and $R_{0V}$ exceed 1, and
    both species start with infection.
  support: argument

figure-1-humans:
  where: Figure 1
  what: The human curves
  printed: $S_H$ falls, and $I_H$ and $R_H$ rise.
  control: A hundredth of $\beta_H$
  note: We compare the end of the figure with its start. $I_H$ passes a crest on the way.
figure-1-mosquitoes:
  where: Figure 1
  what: The infectious mosquitoes
  printed: $I_V$ rises and then stabilises.
  control: A start with 5 exposed mosquitoes in place of 35
  note: This is true within the figure. The level part is a crest, and $I_V$ later settles lower.
figure-1-unstable:
  where: Figure 1
  what: The disease-free state in Figure 1
  printed: It is unstable, and $R_0 > 1$.
  importance: 2
  control: A tenth of both infection rates
  finding: At the values of Figure 1 the disease-free state is unstable, as the paper says.

same-model:
  where: System (2)
  what: System (1), rewritten for the stochastic model
  evidence: From events to noise
  printed:
    - -beta_H*S_H*I_H - mu_H*S_H + rho*R_H
    - beta_H*S_H*I_H - alpha_1*E_H - mu_H*E_H
    - alpha_1*E_H - alpha_2*I_H - mu_H*I_H - delta*I_H + psi*I_H
    - alpha_2*I_H - mu_H*R_H - rho*R_H
    - -beta_V*S_V*I_V - mu_V*S_V
    - beta_V*S_V*I_V - alpha_3*E_V - mu_V*E_V
    - alpha_3*E_V - mu_V*I_V
  importance: 2
  note: >-
    System (2) lacks $\Lambda_H$ and $\Lambda_V$. A comment in the program shows that this is meant, but
    the text does not mention it, and the captions of Figures 2 and 3 give both rates.
  finding: The stochastic model has no recruitment, so its populations dwindle with or without noise.
events:
  where: Table 2
  what: The changes and the rate of each event
  printed:
    - [-1, 1, 0, 0, 0, 0, 0, beta_H*S_H*I_H]
    - [-1, 0, 0, 0, 0, 0, 0, mu_H*S_H]
    - [1, 0, 0, -1, 0, 0, 0, rho*R_H]
    - [0, -1, 1, 0, 0, 0, 0, alpha_1*E_H]
    - [0, -1, 0, 0, 0, 0, 0, mu_H*E_H]
    - [0, 0, -1, 1, 0, 0, 0, alpha_2*I_H]
    - [0, 0, -1, 0, 0, 0, 0, mu_H*I_H]
    - [0, 0, -1, 0, 0, 0, 0, delta*I_H]
    - [0, 0, 1, 0, 0, 0, 0, psi*I_H]
    - [0, 0, 0, -1, 0, 0, 0, mu_H*R_H]
    - [0, 0, 0, 0, -1, 1, 0, beta_V*S_V*I_V]
    - [0, 0, 0, 0, -1, 0, 0, mu_V*S_V]
    - [0, 0, 0, 0, 0, -1, 1, alpha_3*E_V]
    - [0, 0, 0, 0, 0, -1, 0, mu_V*E_V]
    - [0, 0, 0, 0, 0, 0, -1, mu_V*I_V]
mean-change:
  where: Stochastic model, step 2
  what: The mean change per unit of time
  evidence: The printed formulas
  printed:
    - -beta_H*S_H*I_H - mu_H*S_H + rho*R_H
    - beta_H*S_H*I_H - alpha_1*E_H - mu_H*E_H
    - alpha_1*E_H - alpha_2*I_H - mu_H*I_H - delta*I_H + psi*I_H
    - -rho*R_H + alpha_2*I_H - mu_H*R_H
    - -beta_V*S_V*I_V - mu_V*S_V
    - beta_V*S_V*I_V - alpha_3*E_V - mu_V*E_V
    - alpha_3*E_V - mu_V*I_V
G:
  where: Stochastic model, step 3, and system (3)
  what: The diffusion matrix $G$
  evidence: The printed formulas
  printed:
    - [-sqrt(beta_H*S_H*I_H), -sqrt(mu_H*S_H), sqrt(rho*R_H), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    - [sqrt(beta_H*S_H*I_H), 0, 0, -sqrt(alpha_1*E_H), -sqrt(mu_H*E_H), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    - [0, 0, 0, sqrt(alpha_1*E_H), 0, -sqrt(alpha_2*I_H), -sqrt(mu_H*I_H), -sqrt(delta*I_H),
       sqrt(psi*I_H), 0, 0, 0, 0, 0, 0]
    - [0, 0, -sqrt(rho*R_H), 0, 0, sqrt(alpha_2*I_H), 0, 0, 0, -sqrt(mu_H*R_H), 0, 0, 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -sqrt(beta_V*S_V*I_V), -sqrt(mu_V*S_V), 0, 0, 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, sqrt(beta_V*S_V*I_V), 0, -sqrt(alpha_3*E_V), -sqrt(mu_V*E_V), 0]
    - [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, sqrt(alpha_3*E_V), 0, -sqrt(mu_V*I_V)]
  note: The array is scrambled in our scan, so we read its entries from system (3).
covariance:
  where: Stochastic Lyapunov function
  what: The covariance $GG^T$, in its first five columns
  evidence: The printed formulas
  printed:
    - [beta_H*S_H*I_H + mu_H*S_H + rho*R_H, -beta_H*S_H*I_H, 0, -rho*R_H, 0]
    - [-beta_H*S_H*I_H, beta_H*S_H*I_H + alpha_1*E_H + mu_H*E_H, -alpha_1*E_H, 0, 0]
    - [0, -alpha_1*E_H, alpha_1*E_H + alpha_2*I_H + mu_H*I_H + delta*I_H + psi*I_H, -alpha_2*I_H, 0]
    - [rho*R_H, 0, -alpha_2*I_H, rho*R_H + alpha_2*I_H + mu_H*R_H, 0]
    - [0, 0, 0, 0, beta_V*S_V*I_V + mu_V*S_V]
    - [0, 0, 0, 0, -beta_V*S_V*I_V]
    - [0, 0, 0, 0, 0]
  note: >-
    Entry (4, 1) reads $+\rho R_H$ in all three places where it appears, and should be $-\rho R_H$. The
    paper multiplies it by zero, so nothing depends on it. Our scan cuts off the last two columns.
LV-first-order:
  where: Stochastic Lyapunov function
  what: The first sum in $LV$
  evidence: The printed formulas
  printed: >-
    (Lambda_H - beta_H*S_H*I_H - mu_H*S_H + rho*R_H)*a_S_H*(1 - S_H__star/S_H)
    + (beta_H*S_H*I_H - (alpha_1 + mu_H)*E_H)*a_E_H*(1 - E_H__star/E_H)
    + (alpha_1*E_H - (alpha_2 + mu_H + delta)*I_H + psi*I_H)*a_I_H*(1 - I_H__star/I_H)
    + (alpha_2*I_H - (mu_H + rho)*R_H)*a_R_H*(1 - R_H__star/R_H)
    + (Lambda_V - beta_V*S_V*I_V - mu_V*S_V)*a_S_V*(1 - S_V__star/S_V)
    + (beta_V*S_V*I_V - (alpha_3 + mu_V)*E_V)*a_E_V*(1 - E_V__star/E_V)
    + (alpha_3*E_V - mu_V*I_V)*a_I_V*(1 - I_V__star/I_V)
  note: >-
    The sum contains $\Lambda_H$ and $\Lambda_V$. It is right for system (1), but system (3), to which
    it is applied, has no recruitment.
LV-curvature:
  where: Stochastic Lyapunov function
  what: The second derivatives in $LV$, such as that in $S_V$
  evidence: The printed formulas
  printed: a_S_V**2*S_V__star/S_V**2
  note: $V$ is linear in its weights, so they should not be squared. No result depends on it.
LV-R:
  where: Stochastic Lyapunov function
  what: The variance of $R_H$ in $LV$
  evidence: The printed formulas
  printed: rho*R_H + alpha_2*I_H + mu_H*I_H
  note: >-
    Our scan reads the last letter as $I$ in $LV$, and rightly as $R$ in the matrix $GG^T$. No result
    depends on it.
LV-E:
  where: Stochastic Lyapunov function
  what: The variance of $E_V$ in $LV$
  evidence: The printed formulas
  printed: beta_V*S_V*I_V + alpha_3*E_V + mu_V*I_V
  note: Our scan reads the last letter as $I$ wherever the term appears. No result depends on it.
dV-noise:
  where: Stochastic Lyapunov function
  what: The noise term of $dV$
  evidence: The printed formulas
  printed: >-
    a_S_H*(1 - S_H__star/S_H)*(-sqrt(beta_H*S_H*I_H)*dW_1 - sqrt(mu_H*S_H)*dW_2 + sqrt(rho*R_H)*dW_3)
    + a_E_H*(1 - E_H__star/E_H)*(sqrt(beta_H*S_H*I_H)*dW_1 - sqrt(alpha_1*E_H)*dW_4
    - sqrt(mu_H*E_H)*dW_5)
    + a_I_H*(1 - I_H__star/I_H)*(sqrt(alpha_1*E_H)*dW_4 - sqrt(alpha_2*I_H)*dW_6
    - sqrt(mu_H*I_H)*dW_7 - sqrt(delta*I_H)*dW_8 + sqrt(psi*I_H)*dW_9)
    + a_R_H*(1 - R_H__star/R_H)*(sqrt(rho*R_H)*dW_3 + sqrt(alpha_2*I_H)*dW_6 - sqrt(mu_H*R_H)*dW_10)
    + a_S_V*(1 - S_V__star/S_V)*(sqrt(beta_V*S_V*I_V)*dW_11 - sqrt(mu_V*S_V)*dW_12)
    + a_E_V*(1 - E_V__star/E_V)*(sqrt(beta_V*S_V*I_V)*dW_11 - sqrt(alpha_3*E_V)*dW_13
    - sqrt(mu_V*E_V)*dW_14)
    + a_I_V*(1 - I_V__star/I_V)*(sqrt(alpha_3*E_V)*dW_13 - sqrt(mu_V*I_V)*dW_15)
  note: >-
    The term appears three times. Our scan never shows a minus before $dW_3$ in the part of $R_H$, or
    before $dW_{11}$ in that of $S_V$, though it always shows the one that opens the part of $S_H$. The
    fault may still be the scan's. System (3) and the program have both signs, and no result depends
    on them.

figure-2-recovered:
  where: Figure 2
  what: The recovered humans
  printed: $R_H$ rises and falls, as immunity is lost.
  control: Lasting immunity, $\rho = 0$
  note: The paper shows one path. We ask whether most paths do this.
figure-3-susceptible:
  where: Figure 3
  what: The susceptible mosquitoes
  printed: $S_V$ gradually decreases.
  control: With the recruitment that the caption gives and the program omits
  note: The paper shows one path. We ask whether most paths do this.
noise-threshold:
  where: Results
  what: Itô's formula gives a new condition for extinction
  evidence: Can noise end an epidemic?
  printed: >-
    Itô's formula, applied to $V$, yields a condition for extinction, which shows that noise lowers the
    threshold of transmission.
  importance: 3
  control: The concave function $\ln(E_H + I_H)$ in place of $V$
  note: >-
    Our copy states no such condition, and the paper's analysis says that it could not settle stability
    under noise. Its criterion is $LV \le 0$, so we ask whether noise ever makes that easier to meet.
  finding: The paper's Lyapunov function gives no condition under which noise helps extinction.
chance-extinction:
  where: Discussion and Conclusion
  what: Chance can end an epidemic that would otherwise persist
  evidence: chance-extinction
  printed: >-
    Noise shifts the effective threshold, so that the disease can die out where the deterministic model
    predicts persistence.
  importance: 3
  control: A community as large as that of Figure 1
  note: We restore recruitment, simulate the events exactly, and ask whether most runs lose the infection.
  finding: Chance does end epidemics above the threshold, in small communities.
