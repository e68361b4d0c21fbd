"""The passengers of a world: the routes open to them, and what a plan costs them."""
