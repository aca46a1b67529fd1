# D. Wanduku, "The stochastic extinction and stability conditions for a class of malaria epidemic
# models", arXiv:1901.04991. This is the preprint; we did not read the published version.
# We had its text without the pictures. Where an exponent reads "mu v s", and once "mu s" in (3.7),
# we take mu_v s. Integrals over the delays are written for constant delays, as in the examples.
# The paper gives no mu_v. We take 1.8, the least whole multiple of mu that meets (2.2) tenfold.

assumption-1-1:
  where: Assumption 1.1, Section 6.1
  what: The incidence of the examples
  printed: >-
    $G(I) = aI/(1 + I)$ with $a = 0.05$ is one of the family: it starts at zero, is monotonic,
    concave and bounded, and never exceeds $I$.
  evidence: Cases for testing the theorems
  control: The same with $a = 2$
r0-formula:
  where: Equation (1.4), Remark 5.1
  what: $R_0^*$ as the number of new cases per case
  printed: beta*S_0/(mu + d + alpha)
  let: {S_0: B/mu}
  evidence: The threshold
  note: >-
    This is a matter of naming. The paper's condition for extinction has survival as a separate
    factor, and its Assumption 1.1 bounds $G'(0)$ by 1.
r0-distributed:
  where: Equation (1.5), Remark 5.1
  what: $R_0$ as the number of new cases per case
  printed: beta*S_0*K_0/(mu + d + alpha) + alpha/(mu + d + alpha)
  let: {S_0: B/mu, K_0: 4 + S_0}
  evidence: The threshold
  note: >-
    The formula, quoted from an earlier paper, is positive without any transmission. It serves as a
    sufficient condition for extinction, but not as the count of cases that the remark describes.
survival:
  where: Equation (2.2)
  what: The parasite's survival probability
  printed: exp(-mu_v*T_1 - mu*T_2)
  evidence: The threshold

total-drift:
  where: Equation (3.2)
  what: The drift of the total population
  printed: B - mu*N - d*I
  let: {N: S + E + I + R}
  evidence: The threshold holds, but malaria can fade more slowly
total-noise:
  where: Lemma 3.1, Equation (3.2)
  what: The variance of $dN$ when $\sigma_S = \sigma_E = \sigma_I = 0$
  printed: 0
  evidence: The threshold holds, but malaria can fade more slowly
  note: Section 5 does set all four to zero.
lemma-3-1:
  where: Lemma 3.1(a)
  what: The upper bound on the total
  printed: >-
    With no noise on the death rates, a positive solution whose total starts at or below $B/\mu$
    stays there.
  evidence: The threshold holds, but malaria can fade more slowly
  control: The same case with $\sigma_S = 0.05$
theorem-3-1:
  where: Theorem 3.1
  what: Solutions stay positive
  printed: >-
    From any positive history, and for any $\sigma_\beta \ge 0$, the states $S$, $E$ and $I$ stay
    positive with probability 1, with or without noise on the death rates.
  evidence: Noise from the past can make cases negative
  importance: 3
  control: Noise on the death rates only
  note: >-
    The proof takes its lower bound (3.9) on $\log(SEI)$ to be finite, but that has terms in $1/I$ and
    $1/E$. The paper's captions do mention negative values.
  finding: Noise on transmission makes the number of cases negative with positive probability.
  survives: >-
    $S$ and $I$ stay positive if $\sigma_\beta = 0$. For any $\sigma_\beta$, $S$ is positive until
    $I$ first reaches zero.
  support: argument
ito-log-e:
  where: Equation (3.7)
  what: The drift of $\log E$, with infection at the rate $\beta F_1$ and onset at the rate $\beta F_2$
  printed: >-
    beta*F_1/E - mu - beta*F_2/E - sigma_E**2/2 - sigma_beta**2*F_1**2/(2*E**2)
    - sigma_beta**2*F_2**2/(2*E**2)
  evidence: Noise from the past can make cases negative
  note: >-
    Infection and onset share one Wiener process, so the square has a cross term. It is positive,
    and leaving it out does no harm to the lower bound (3.9).
ito-log-i-proof:
  where: Equation (3.8)
  what: The drift of $\log I$ in the proof of positivity
  printed: beta*F_2/I - (mu + d + alpha) - sigma_I**2/2 - sigma_beta**2*F_2**2/2
  evidence: Noise from the past can make cases negative
  note: >-
    The last term lacks the factor $1/I^2$, here and in (3.9). With it, the term is unbounded near
    zero. Equation (4.6) has the correct term.
immune-negative:
  where: Remark 3.1
  what: The immune class stays positive
  printed: All four states stay positive, from any positive history (2.22).
  evidence: Noise from the past can make cases negative
  importance: 2
  control: The history with 6 immune people in place of 2, scaled alike
  note: >-
    The case is the paper's history (6.1), scaled down. Equation (2.8) ties $R$ to past cases, but
    the paper asks this only of late times, and (6.1) does not meet it. $R$ does not act on $S$ or $I$.
  finding: The immune class can turn negative if it starts smaller than the history of cases implies.
  survives: >-
    With no noise on its death rate, $R$ stays positive as long as $I$ does, if $R(0)$ is at least
    what the history of cases implies.
  support: argument

noise-threshold:
  where: Equation (4.2)
  what: The $\sigma_\beta^2$ above which $Q > 0$
  printed: beta**2/(2*(mu + d + alpha) + sigma_I**2)
  evidence: Two rates of extinction
theorem-4-1:
  where: Theorem 4.1
  what: Enough noise ends malaria
  printed: >-
    With noise on every rate, if $Q = \mu + d + \alpha + \sigma_I^2/2 - \beta^2/(2\sigma_\beta^2)$ is
    positive, a positive solution has an exponent of at most $-Q$, so malaria dies out.
  evidence: rule-at-zero
  importance: 3
  note: >-
    The proof is sound for a path that stays positive. Ours do not, so they are no counterexample.
    Our case has 1.5 new cases per case, and twice the variance that the theorem asks for.
  finding: Above the threshold, strong noise ends malaria in our runs if negative values infect nobody, and then slowly.
ito-log-i:
  where: Equation (4.6)
  what: The drift of $\log I$
  printed: beta*Z - (mu + d + alpha + sigma_I**2/2) - sigma_beta**2*Z**2/2
  evidence: Two rates of extinction
completed-square:
  where: Equation (4.14)
  what: The completed square, with a share $c$ of Itô's correction added back
  printed: >-
    beta**2/(2*sigma_beta**2*(1 - c)) - (mu + d + alpha + sigma_I**2/2)
    - sigma_beta**2*(1 - c)*(Z - beta/(sigma_beta**2*(1 - c)))**2/2
  evidence: Two rates of extinction
q-formula:
  where: Equation (4.21)
  what: The rate $Q$
  printed: (mu + d + alpha + sigma_I**2/2) - beta**2/(2*sigma_beta**2)
  evidence: Two rates of extinction
q-rises:
  where: Figure 1, Remark 4.1
  what: $Q$ and the noise
  printed: $Q$ rises with $\sigma_\beta$ and with $\sigma_I$.
  control: $Q$ with the wrong sign for Itô's correction $\sigma_I^2/2$

lemma-5-1:
  where: Lemma 5.1
  what: The lower bound on the total
  printed: >-
    With no noise on the death rates, a positive solution with $N \le B/\mu$ also has
    $N \ge B/(\mu + d)$ at all times.
  evidence: The threshold holds, but malaria can fade more slowly
  note: A smaller total only approaches the interval, which is what the paper's (5.3) proves.
lemma-5-2:
  where: Lemma 5.2, Equation (5.17)
  what: How fast malaria dies out
  printed: >-
    With no noise on the death rates and any $\sigma_\beta \ge 0$, a positive solution with
    $B/(\mu + d) \le N \le B/\mu$ has an exponent of at most $-k\,(1 - R_0^*\,p)$, where
    $k = \mu + d + \alpha$ and $p$ is the parasite's survival probability.
  evidence: decay-rate
  importance: 3
  control: A case above the threshold
  note: >-
    The proof adds an integral to cancel the delay, but differentiates it as if its factor $1/I(t)$
    were constant. The runs for Theorem 5.1 show the same gap with weak noise.
  finding: Below the threshold, the delay can make malaria fade much more slowly than the stated rate.
  survives: >-
    Without noise and with constant delays, the exponent is at most the real root of
    $r = -k + k R_0^*\,p\,e^{-r\tau}$, which is negative if $R_0^*\,p < 1$. Here $\tau = T_1 + T_2$.
  support: argument
ratio-bound:
  where: Equation (5.12)
  what: The bound on past over present cases
  printed: >-
    For a positive solution with $B/(\mu + d) \le N \le B/\mu$, the ratio
    $S(t - T_2)^2 I(t - T_1 - T_2)^2/I(t)^2$ is at most $(B/\mu)^4/(B/(\mu + d))^2$.
  evidence: The threshold holds, but malaria can fade more slowly
  note: The lower bound on the total is used as if it held for $I$. The case is that of Lemma 5.2.
  survives: >-
    Without noise, where cases fade like $e^{rt}$, the ratio tends to the finite value
    $(B/\mu)^2 e^{-2r(T_1 + T_2)}$.
  support: argument
theorem-5-1:
  where: Theorem 5.1
  what: The survival threshold
  printed: >-
    With no noise on the death rates, a positive solution with $B/(\mu + d) \le N \le B/\mu$ dies out
    exponentially if the parasite's survival probability $p$ is below $1/R_0^*$, even when $R_0^* > 1$.
  evidence: The threshold holds, but malaria can fade more slowly
  importance: 3
  control: The same just above the threshold
  note: The noise is $\sigma_\beta = \beta/10$. Strong noise is judged separately.
lambda-17:
  where: Equation (5.17)
  what: The formula for $\lambda$, if $Z \le S_0\,p$ is granted
  printed: beta*B/mu*(1/R_0 - exp(-(mu_v*T_1 + mu*T_2)))
  let: {R_0: beta*B/mu/(mu + d + alpha)}
  evidence: Two rates of extinction
lambda-19:
  where: Equation (5.19)
  what: The formula for $\lambda$, if $Z \le S_0$ is granted
  printed: (1 - R_0)*(mu + d + alpha)
  let: {R_0: beta*B/mu/(mu + d + alpha)}
  evidence: Two rates of extinction
rate-5-19:
  where: Equations (5.18) and (5.19)
  what: The more cautious rate of extinction
  printed: >-
    Under the hypotheses of Lemma 5.2, if $R_0^* < 1$ the exponent is at most
    $-\lambda = -(1 - R_0^*)(\mu + d + \alpha)$.
  evidence: The threshold holds, but malaria can fade more slowly
  importance: 2
  control: The recovery rate of Table 1
  note: The case has $R_0^* = 0.1$, and quicker recovery than Table 1, with $\alpha = 1.5$.
  finding: Even the paper's more cautious rate of extinction can be too fast, when cases are brief and incubation is long.
  survives: >-
    Without noise and with constant delays, the rate holds if the survival probability is at most
    $e^{-\lambda(T_1 + T_2)}$.
  support: argument
mean-s-formula:
  where: Equation (5.20)
  what: The level at which $S$ balances without malaria
  printed: B/mu
  evidence: The threshold holds, but malaria can fade more slowly
theorem-5-2:
  where: Theorem 5.2
  what: The population recovers
  printed: Under the hypotheses of Theorem 5.1, the time average of $S$ tends to $B/\mu$.
  evidence: The threshold holds, but malaria can fade more slowly
  importance: 2
  control: The same just above the threshold
any-noise:
  where: Proposition 5.3, Section 7
  what: Extinction below the threshold, however strong the noise
  printed: >-
    With no noise on the death rates and $R_0^* < 1$, paths that start near the disease-free state
    tend to it, for every $\sigma_\beta$. They are taken to be positive, by Theorem 3.1.
  evidence: rule-at-zero
  importance: 3
  note: >-
    Our case has the $\beta$ of Table 1, with $a = 1$ and far more noise than the paper's examples.
    Its paths do not stay positive, so it is no counterexample.
  finding: Under very strong noise, extinction below the threshold depends on how negative values are treated.

r0: {where: Figures 2-4, what: $R_0^*$, printed: 2.014926e-05, evidence: Two rates of extinction, importance: 2}
lambda: {where: Figures 3 and 4, what: The rate $\lambda$, printed: 1.162485, evidence: Two rates of extinction, importance: 2}
disease-free: {where: Figures 3 and 4, what: The disease-free state $B/\mu$, printed: 0.03731667, evidence: figure-3}
q:
  where: Figure 2
  what: The rate of extinction $Q$ in Example 1
  printed: 1.287508
  evidence: Two rates of extinction
  importance: 2
  finding: The printed rate of extinction in Example 1 needs ten times the stated noise on the death rate of cases.
example-1-rate:
  where: Equation (6.2)
  what: The decay in Example 1
  printed: The exponent is at most −1.287508.
  evidence: The paper's examples
example-2-rate:
  where: Equation (6.3)
  what: The decay in Example 2
  printed: In Figures 3 and 4, the exponent is at most −1.162485.
  evidence: The paper's examples
  importance: 2
  control: Figure 3 with recovery 1% slower
minimum-3:
  where: Figure 3, Section 6.2
  what: The minimum of $S$ on one path
  printed: 1.80286
  evidence: mosquito-deaths
  note: >-
    The paper gives no $\mu_v$, so the difference may come from our choice. Of 13 values from $\mu$
    to $4\mu$, only $\mu$ reaches both minima, although (2.2) excludes it. A shorter horizon would
    raise the minima too. The text calls this panel 4(a-2); (a-2) belongs to Figure 3.
minimum-4:
  where: Figure 4, Section 6.2
  what: The minimum of $S$ on one path
  printed: 1.918471
  evidence: mosquito-deaths
  note: >-
    The same holds as for Figure 3. With $\mu_v = \mu$ some paths cross the pole of $G$ at $I = -1$,
    so only the upper end of that band is informative.
horizon:
  where: Figures 3 and 4
  what: The horizon of the figures
  printed: The paths run to $t = 1000$, and the minima of $S$ on them are 1.80286 and 1.918471.
  evidence: The paper's examples
  importance: 2
  note: The text gives the interval $[0, 4]$. By $t = 1000$, $S$ has long since reached $B/\mu$.
  finding: The figures seem to end while the susceptible class is still falling, far above its equilibrium.
fall-of-s:
  where: Section 6.1
  what: Why $S$ falls
  printed: The general fall of $S$ in Figure 2 is due to the noise on its death rate.
  evidence: figure-2
  note: We ask only that all the noise together cause half of the fall. Section 6.2 says the like of Figure 3.
  survives: $S$ falls because it starts far above the level $B/\mu$ that births sustain.
  support: evidence
