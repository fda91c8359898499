"""The lists of sets in Thoft-Christensen (2004), section 2.5, with one digit for each element."""

#: Example 3: the path sets of the system in figure 10.
PRINTED_PATH_SETS = ("124", "125", "126", "134", "135", "136")
#: Example 4: its cut sets.
PRINTED_CUT_SETS = ("1", "23", "456")
