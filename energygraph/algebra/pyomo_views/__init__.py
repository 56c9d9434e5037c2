"""Shows a program as Pyomo components, and reads back what users did to them. All use of Pyomo's inside is here."""
