"""Tell the conference of every football team from that of one team in each."""

import greednet as gn

graph = gn.datasets.load_football()
conferences = dict(graph.nodes(data="group"))
one_of_each = {conference: team for team, conference in conferences.items()}
known = {team: conference for conference, team in one_of_each.items()}

result = gn.detect(graph, fixed=known, n_clusters=len(known), seed=0)
print(result.describe(top=2)[["label", "size", "members"]])

found = result.to_frame()["community_label"].drop(list(known))
n_right = sum(label == conferences[team] for team, label in found.items())
print(f"{n_right} of the {len(found)} other teams got their own conference.")
