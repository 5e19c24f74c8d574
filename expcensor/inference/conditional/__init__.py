"""The conditional method of Lawless (1978, Technometrics 20), for several groups.

Given the slope b, the groups are independent, and each has a law for its a. Every
answer is then an average over the law of b. Each model supplies those laws.
"""
