"""Exact linear solutions for vertically travelling shear waves."""
