"""Set-up: from tank files, units, materials and CoolProp to a `Design`."""
