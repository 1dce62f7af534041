"""What a run finds: brackets from best responses, the solution, its mixture and its file."""
