# What differs in the 2007 reports: a section for each report, with the keys of its own file.
# A scientist's own words for the year go here too, and appear below that report's summary:
#
# atlantic:
#   commentary: >
#     One plant closed in June, so **landings understate** what the fleet could have taken.

narragansett:
  # Gibson (2007) prints no dates. These fit its text, and the 17 days of immigration that its
  # Table 2 implies.
  windows:
    - {direction: in, start: 2007-06-07, end: 2007-06-16}
    - {direction: in, start: 2007-07-04, end: 2007-07-10}
    - {direction: out, start: 2007-07-12, end: 2007-07-20}
