"""Plans which unit works which train, and keeps that consistent with the trains and the depots."""
