"""Models of prices that several families of methods fit. Nothing here declares an analysis."""
