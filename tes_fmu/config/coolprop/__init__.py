"""CoolProp to tables. No other part of the package imports CoolProp."""
