"""Follow communities through half a year of simulated messages, and draw their flows.

python examples/track_groups.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import greednet as gn

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

# Each month's team for each of seven crews of 40 people; -1 is away.
months = [
    [0, 0, 1, 2, 3, 4, -1],
    [0, 0, 1, 2, 3, 4, -1],
    [0, 5, 1, 2, 3, 4, -1],
    [0, 5, 1, 1, 3, 4, 6],
    [0, 5, 1, 1, -1, 4, 6],
    [0, 5, 1, 1, -1, 4, 6],
]
rng, crews, tables = np.random.default_rng(0), np.repeat(np.arange(7), 40), []
for month, teams in enumerate(np.array(months), 1):
    movers = rng.random(crews.size) < 0.03
    crews[movers] = rng.integers(7, size=movers.sum())
    people = np.flatnonzero(teams[crews] >= 0)
    team = teams[crews[people]]
    chances = np.where(team[:, None] == team, 0.3, 0.01)
    senders, receivers = people[np.argwhere(np.triu(rng.random(chances.shape) < chances, 1))].T
    days = [f"2024-{month:02}-{day:02}" for day in rng.integers(1, 29, senders.size)]
    tables.append(pd.DataFrame({"from": senders, "to": receivers, "sent": days}))

timeline = gn.track(pd.concat(tables, ignore_index=True), time="sent", every="month", seed=0)
print(timeline)
timeline.to_frame().to_csv(folder / "teams.csv", index=False)
timeline.plot().figure.savefig(folder / "teams.png", dpi=110)
