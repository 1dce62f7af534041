"""An interior-point method that eliminates the tree of histories."""
