"""What is wrong with a log rather than with the tank: wild cells, a flow at rest and a meter's zero."""
