"""Trade among several markets: spatial price equilibrium, fitted by indirect inference."""
