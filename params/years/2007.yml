# What differs in the 2007 reports: a section for each report, with the keys of its own file.

atlantic:
  # The scientist's own words for this year, in Markdown. They appear below the summary.
  commentary: >
    The catch at age that comes with this project is that of Vaughan et al. (2001).
    Add later years to the data folder before using this report for advice.
