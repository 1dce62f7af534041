"""The problem itself, in continuous time, and both players' strategies on a shifted grid."""
