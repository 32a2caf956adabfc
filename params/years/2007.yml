# What differs in the 2007 reports: a section for each report, with the keys of its own file.
# A scientist's own words for the year go here too, and appear below that report's summary:
#
# atlantic:
#   commentary: >
#     One plant closed in June, so **landings understate** what the fleet could have taken.
