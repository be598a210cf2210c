"""`stoch_simul`: solve the model, then show its rule, moments, simulations and impulse responses."""
