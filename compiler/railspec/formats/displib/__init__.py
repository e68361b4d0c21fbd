"""DISPLIB, the library of train dispatching problems by O. Kloster, B. Luteberget, C. Mannino and G. Sartor."""
