reduction_catch_at_age.csv:
  citation: >-
    Vaughan, Smith, Williams and Prager (2001), Table 2.3, from port sampling by the NMFS Beaufort
    Laboratory. Ages 6 and up in 1988, 1991 and 1992 are from Table 3.2, which agrees with the
    printed totals.
  units: millions of fish
  kind: published
bait_catch_at_age.csv:
  citation: >-
    Vaughan, Smith, Williams and Prager (2001), section 3. Ages 1 and 3 in 1986 are Table 3.4 less
    Table 3.2.
  units: millions of fish
  kind: published
landings.csv:
  citation: >-
    Vaughan, Smith, Williams and Prager (2001), Tables 2.2 and 3.1. Reduction landings in 1996 are
    292.9, where Table 3.1 has 291.5.
  units: landings in 1,000 t; fish sampled in numbers
  kind: published
chesapeake_catch.csv:
  citation: >-
    Vaughan, Smith, Williams and Prager (2001), Table A.1. Port-sampling estimates for 1990 and
    1996-99, unreadable in the scan, are worked back from the table's predicted column. Two other
    unreadable cells are blank.
  units: 1,000 t
  kind: published
published_numbers_at_age.csv:
  citation: >-
    Vaughan, Smith, Williams and Prager (2001), Table 2.5. Used only to compare with the VPA.
  units: millions of fish
  kind: published
