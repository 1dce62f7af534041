"""The finite game of Appendix C: its definition, its payoff, and both players' strategies."""
