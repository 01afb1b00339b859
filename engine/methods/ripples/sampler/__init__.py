"""A blocked sampler for the ripple model. Its kernels need numba, so import it only to fit."""
