"""Compare the mean strengths of jute fibre, and save the plot as jute.png."""

import expcensor as ec

data = ec.datasets.load_jute()
model = ec.DoublyCensoredExponential.from_formula("strength ~ gauge", data)
fit = model.censor(left=0.1, right=0.1).fit()
result = ec.PairwiseComparison(fit).fit(rng=0)
print(result.summary())
result.plot().savefig("jute.png", dpi=150)
