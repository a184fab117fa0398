"""Find the sectors in a correlation matrix, where negative values set series apart."""

import numpy as np
import pandas as pd

import greednet as gn

rng = np.random.default_rng(0)
days = 1000
market, oil, rates = rng.standard_normal((3, days))
# What is good for producers of oil is bad for airlines.
sectors = {"oil": oil, "airline": -oil, "bank": rates, "utility": -rates}
returns = pd.DataFrame(
    {
        f"{name} {number}": 0.3 * market + 0.7 * factor + rng.standard_normal(days)
        for name, factor in sectors.items()
        for number in range(12)
    }
)

result = gn.detect(returns.corr(), signed=True, seed=0)
print(result)
print(result.describe(top=3)[["size", "negative_share_inside", "members"]])
