"""What a result says of units, shunting and mediation."""
