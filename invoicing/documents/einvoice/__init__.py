"""An invoice as an EN 16931 e-invoice, in the profile that its client takes."""
