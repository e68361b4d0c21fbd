"""What rules range over in one scenario, as arrays, and the value of an expression there."""
