"""The search for the instance on which an algorithm does worst.

An instance is a list of *waves*: runs of greens or reds whose values and times go evenly from a
first to a last. Named attacks and random waves are surveyed, the leaders are edited, and the last
few race by successive halving. An edit meets the same trials as its leader, and those that the
algorithm won are sampled as often as all others together, so a few dozen trials dismiss most edits
even where wins are rare.
"""
