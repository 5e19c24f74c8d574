"""Compare remission times under four drugs, and save the plot as remission.png."""

import expcensor as ec

data = ec.datasets.load_remission()
model = ec.DoublyCensoredExponential.from_formula("months ~ drug", data)
fit = model.censor(left=0.1, right=0.1).fit()
result = ec.PairwiseComparison(fit, control="Control 1").fit("calibrated", rng=0)
print(result.summary())
result.plot().savefig("remission.png", dpi=150)
