"""A solver for two-stage stochastic programs with integers in both stages. It knows nothing of blood."""
