"""Find the groups in a network, how many there are and how they nest."""
