# Survey indices. The methods follow ASMFC (2014). docs/inputs/surveys.md explains each key.

seed: 2014          # starts every random draw, so that a rerun gives the same numbers
bootstrap: 1000     # resamples of the tows, within each year, behind each CV and interval
minimum_years: 3    # a survey with fewer years of tows waits
fall_back: true     # an unusable zero-inflated fit gives way to the negative binomial, and says so
bias_correction: true   # add half the residual variance to each least-squares mean
brief_above: 10     # with more surveys, each has one check, and its covariate effects as a table

# The regional average of Vaughan et al. (2001), which is shown after Conn's coastwide index.
combine:
  method: z_score   # subtract each series' mean and divide by its SD; mean divides by the mean
  # By region, on any scale; null is equal. Vaughan et al. (2001) gave 0.05 to southern New England,
  # 0.45 to Chesapeake Bay, 0.35 to North Carolina and 0.15 to the coast south of it.
  weights: null
  example_weights: {North: 0.6, South: 0.4}   # the same, for the simulated examples alone

# The longest age-0 fish, by date (month-day), as fork length in mm.
length_cutoffs:
  seine:
    - {first: 06-01, last: 06-30, fork_mm: 110}
    - {first: 07-01, last: 08-15, fork_mm: 125}
    - {first: 08-16, last: 11-30, fork_mm: 150}
  # The paper cites these from tables that it does not print. Fill one in to use a length file.
  region_1: null
  regions_1_to_3: null
  chesapeake_bay: null
  south_carolina: null
  seamap: null

# One recipe for each index. It runs once its tow file is in data/surveys/.
surveys:
  # ---- Simulated examples, which show every key. They stand aside once another survey has a file.
  example_seine:                      # reads example_seine.csv, one row a haul
    title: Simulated seine, age 0
    example: true                     # leave this out of your own recipes
    age: 0                            # 0, 1+ or all
    region: North                     # with no region, a survey is not combined with others
    key: [date, station]              # the columns that name a haul in each of the three files
    species: menhaden
    catches: {file: example_seine_catches}    # a haul with no row here caught none
    lengths: {file: example_seine_lengths, cutoffs: seine}
    filters:
      min_catch_share: {month: 0.05}  # drop a month with under 5% of the whole catch
    family: delta_lognormal           # or negative_binomial, or zinb
    formula: count ~ C(year) + C(month) + C(area) + temperature   # C() marks a factor
    select: true                      # choose by AIC among the models nested in this one
    classes: {season: month, area: area, station: station}        # for the least-squares means
  example_trawl:
    title: Simulated trawl, age 0
    example: true
    age: 0
    region: North
    # The recipe's name for a column, then the file's heading.
    columns: {year: YR, month: MO, station: STA, depth: DEPTH_M, salinity: BSAL, count: MENHADEN}
    missing: [-99]                    # the file's mark for a value that is not known
    filters:
      min_positive_share: {station: 0.05}   # drop a station where under 5% of tows caught any
      fill: []                        # [salinity] would keep tows that lack it, at the month's mean
      cap_at: 400                     # lower any larger catch to this
    family: negative_binomial
    formula: count ~ C(year) + depth + salinity
    select: true
    accept: []                        # screening findings that are no slip, as [large_tow 1993]
  example_electrofishing:
    title: Simulated electrofishing, age 0
    example: true
    age: 0
    region: South
    key: [transect]
    lengths:
      file: example_electrofishing_lengths
      cutoffs: seine
      columns: {length: standard_length_mm}
      to_fork: &standard_to_fork {intercept: 0.2121, slope: 1.0919}   # in mm
    filters:
      ranges: {salinity: [null, 12]}  # lowest and highest kept; null is no limit
    family: zinb
    formula: count ~ C(year) + temperature
    zero_formula: salinity            # the chance of an extra zero
  example_gill_net:
    title: Simulated gill net, age 1+
    example: true
    age: 1+
    region: South
    filters: {months: [3, 4, 5]}
    family: negative_binomial
    formula: count ~ C(year) + C(river)
    effort: hours                     # its logarithm is the offset

  # ---- The 30 indices of ASMFC (2014). formula is the model that the paper chose, and full_formula
  # the one that it chose from; select: true repeats the choice. With no length file, the count
  # comes from the column named by otherwise. The paper's last year is 2013: use YEAR=2013.
  connecticut_river_seine:
    title: Connecticut River seine, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: connecticut_river_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1987, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  thames_river_seine:
    title: Thames River seine, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: thames_river_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1998, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  rhode_island_seine:
    # The assessment left this one out of its regional index by mistake.
    title: Rhode Island seine, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: rhode_island_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1988, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  new_york_seine:
    title: New York seine, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: new_york_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1986, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  new_jersey_seine:
    title: New Jersey seine, age 0
    age: 0
    region: Mid-Atlantic
    key: [tow]
    lengths: {file: new_jersey_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1980, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  maryland_seine:
    title: Maryland striped bass seine, age 0
    age: 0
    region: Chesapeake Bay
    key: [tow]
    lengths: {file: maryland_seine_lengths, cutoffs: seine, otherwise: count}
    filters: {first_year: 1959, min_catch_share: {month: 0.05, area: 0.05}}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  virginia_seine:
    title: Virginia striped bass seine, age 0
    age: 0
    region: Chesapeake Bay
    key: [tow]
    lengths: {file: virginia_seine_lengths, cutoffs: seine, otherwise: count}
    filters:
      first_year: 1967
      without_years: [1974, 1975, 1976, 1977, 1978, 1979]
      min_catch_share: {month: 0.05, area: 0.05}
    family: delta_lognormal
    formula: count ~ C(year) + C(month) + C(area) + temperature + salinity + oxygen
    if_present: [temperature, salinity, oxygen]
    select: true
  rhode_island_trawl:
    # The paper takes bottom temperature and depth as factors, and does not give their classes.
    title: Rhode Island trawl, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: rhode_island_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age0}
    filters: {first_year: 1990, months: [8, 9, 10, 11], keep: {station: [13, 26, 89, 132, 138]}}
    family: negative_binomial
    formula: count ~ C(year) + C(depth_zone)
    full_formula: count ~ C(year) + C(temperature_band) + C(depth_zone)
  long_island_sound_trawl_age0:
    title: Long Island Sound trawl, age 0
    age: 0
    region: Southern New England
    file: long_island_sound_trawl
    key: [tow]
    lengths: {file: long_island_sound_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age0}
    filters:
      first_year: 1996
      months: [4, 9, 10, 11]
      min_positive_share: {station: 0.05, stratum: 0.05}
    family: zinb
    formula: count ~ C(year) + depth
    zero_formula: C(year) + depth
    full_formula: >-
      count ~ C(year) + C(month) + C(season) + C(station) + C(stratum) + depth + surface_temperature
      + surface_salinity + bottom_temperature + bottom_salinity
  long_island_sound_trawl_age1:
    title: Long Island Sound trawl, age 1+
    age: 1+
    region: Southern New England
    file: long_island_sound_trawl
    key: [tow]
    lengths:
      file: long_island_sound_trawl_lengths
      cutoffs: region_1
      unit: cm
      otherwise: age1plus
    filters:
      first_year: 1996
      months: [4, 5, 6, 9, 10, 11]
      min_positive_share: {station: 0.05, stratum: 0.05}
    family: negative_binomial
    formula: count ~ C(year) + C(season)
    full_formula: >-
      count ~ C(year) + C(month) + C(season) + C(station) + C(stratum) + depth + surface_temperature
      + surface_salinity + bottom_temperature + bottom_salinity
  peconic_bay_trawl:
    # The net was set by hand to 1990. The other years left out lack some or all of the summer.
    title: Peconic Bay trawl, age 0
    age: 0
    region: Southern New England
    key: [tow]
    lengths: {file: peconic_bay_trawl_lengths, cutoffs: region_1, otherwise: age0}
    filters:
      first_year: 1991
      without_years: [1993, 2005, 2006, 2008]
      months: [7, 8]
      keep:
        station: [2, 9, 10, 16, 17, 26, 27, 38, 41, 44, 51, 52, 60, 62, 69, 70, 71, 72, 74, 76]
    family: negative_binomial
    formula: count ~ C(year) + depth + bottom_salinity
  new_jersey_trawl_age0:
    title: New Jersey ocean trawl, age 0
    age: 0
    region: Mid-Atlantic
    file: new_jersey_trawl
    key: [tow]
    lengths: {file: new_jersey_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age0}
    filters: {months: [1, 6, 8, 10, 12], min_positive_share: {station: 0.05, stratum: 0.05}}
    family: negative_binomial
    formula: count ~ C(year) + bottom_temperature + bottom_salinity
    full_formula: >-
      count ~ C(year) + C(stratum) + C(month) + C(station) + C(block) + C(vessel) + depth +
      bottom_temperature + bottom_salinity + bottom_oxygen
  new_jersey_trawl_age1:
    title: New Jersey ocean trawl, age 1+
    age: 1+
    region: Mid-Atlantic
    file: new_jersey_trawl
    key: [tow]
    lengths: {file: new_jersey_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age1plus}
    filters: {months: [1, 4, 6, 8, 10, 12], min_positive_share: {station: 0.05, stratum: 0.05}}
    family: negative_binomial
    formula: count ~ C(year) + bottom_temperature + bottom_salinity
    full_formula: >-
      count ~ C(year) + C(stratum) + C(month) + C(station) + C(block) + C(vessel) + depth +
      bottom_temperature + bottom_salinity + bottom_oxygen
  delaware_16ft_trawl_age0:
    title: Delaware Bay 16 ft trawl, age 0
    age: 0
    region: Mid-Atlantic
    file: delaware_16ft_trawl
    key: [tow]
    lengths: {file: delaware_16ft_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age0}
    filters: {months: [4, 5, 6, 7, 8, 9, 10], min_positive_share: {station: 0.05}}
    family: negative_binomial
    formula: count ~ C(year) + surface_temperature
    full_formula: >-
      count ~ C(year) + C(month) + C(station) + C(tide) + depth + surface_temperature +
      surface_salinity
  delaware_16ft_trawl_age1:
    title: Delaware Bay 16 ft trawl, age 1+
    age: 1+
    region: Mid-Atlantic
    file: delaware_16ft_trawl
    key: [tow]
    lengths: {file: delaware_16ft_trawl_lengths, cutoffs: region_1, unit: cm, otherwise: age1plus}
    filters: {months: [4, 5, 6, 7, 8, 9, 10], min_positive_share: {station: 0.05}}
    family: negative_binomial
    formula: count ~ C(year) + surface_temperature + surface_salinity
    full_formula: >-
      count ~ C(year) + C(month) + C(station) + C(tide) + depth + surface_temperature +
      surface_salinity
  delaware_30ft_trawl:
    # The paper names the negative binomial, then prefers the zero-inflated model, whose 65
    # parameters it reports.
    title: Delaware Bay 30 ft trawl, age 1+
    age: 1+
    region: Mid-Atlantic
    key: [tow]
    lengths: {file: delaware_30ft_trawl_lengths, cutoffs: region_1, otherwise: age1plus}
    filters:
      first_year: 1990
      months: [4, 5, 6, 7, 8, 9, 10, 11, 12]
      keep: {station: [11, 21, 31, 41, 51, 52, 71, 72]}
    family: zinb
    formula: count ~ C(year) + C(month)
    zero_formula: C(year) + C(month)
    full_formula: count ~ C(year) + C(month) + C(station)
  delaware_inland_bays_trawl:
    # Every fish is taken as age 0.
    title: Delaware inland bays trawl, age 0
    age: 0
    region: Mid-Atlantic
    filters: {months: [6, 7, 8, 9, 10], keep: {station: [4, 5, 6, 7, 14, 16]}}
    family: negative_binomial
    formula: count ~ C(year) + surface_temperature + surface_salinity
  maryland_coastal_bays_trawl:
    # Every fish is taken as age 0. The paper writes T012 to T019 with an extra zero.
    title: Maryland coastal bays trawl, age 0
    age: 0
    region: Mid-Atlantic
    filters:
      first_year: 1989
      months: [5, 6, 7]
      keep: {station: [T001, T002, T004, T005, T006, T007, T012, T015, T018, T019, W006, W017]}
    family: zinb
    formula: count ~ C(year) + surface_salinity
    zero_formula: C(year) + surface_salinity
    full_formula: count ~ C(year) + surface_salinity + surface_temperature
  virginia_shad_gill_net:
    title: Virginia shad gill net, age 1+
    age: 1+
    region: Chesapeake Bay
    filters: {first_year: 1998, months: [3, 4, 5]}
    family: negative_binomial
    formula: count ~ C(year) + C(month) + C(river)
    effort: effort
  vims_trawl_age0_spring:
    title: VIMS juvenile trawl in spring, age 0
    age: 0
    region: Chesapeake Bay
    file: vims_trawl
    key: [tow]
    lengths: {file: vims_trawl_lengths, cutoffs: regions_1_to_3, otherwise: age0}
    filters: {first_year: 1988, months: [5, 6], keep: {river: [James, York, Rappahannock]}}
    family: negative_binomial
    formula: count ~ C(year) + depth
    full_formula: count ~ C(year) + C(river) + bottom_salinity + bottom_temperature + depth + oxygen
  vims_trawl_age0_winter:
    title: VIMS juvenile trawl in winter, age 0
    age: 0
    region: Chesapeake Bay
    file: vims_trawl
    key: [tow]
    lengths: {file: vims_trawl_lengths, cutoffs: regions_1_to_3, otherwise: age0}
    filters: {first_year: 1988, months: [12, 1, 2, 3], keep: {river: [James, York, Rappahannock]}}
    family: zinb
    formula: count ~ C(year) + bottom_salinity + bottom_temperature
    zero_formula: C(year) + bottom_salinity + bottom_temperature
    full_formula: count ~ C(year) + C(river) + bottom_salinity + bottom_temperature + depth
  vims_trawl_age1:
    title: VIMS juvenile trawl, age 1+
    age: 1+
    region: Chesapeake Bay
    file: vims_trawl
    key: [tow]
    lengths: {file: vims_trawl_lengths, cutoffs: regions_1_to_3, otherwise: age1plus}
    filters: {first_year: 1988, keep: {river: [James, York, Rappahannock]}}
    family: negative_binomial
    formula: count ~ C(year) + C(river) + bottom_salinity + bottom_temperature + depth + oxygen
  chesfims_trawl:
    title: ChesFIMS trawl, age 1+
    age: 1+
    region: Chesapeake Bay
    key: [tow]
    lengths: {file: chesfims_trawl_lengths, cutoffs: chesapeake_bay, otherwise: age1plus}
    filters: {first_year: 1995}
    family: zinb
    formula: count ~ C(year)
    zero_formula: C(year) + C(season)
    full_formula: count ~ C(year) + C(season)
  chesmmap_trawl:
    # The month stands for the cruise. The paper drops year from the count part; here it stays.
    title: ChesMMAP trawl, age 1+
    age: 1+
    region: Chesapeake Bay
    key: [tow]
    lengths: {file: chesmmap_trawl_lengths, cutoffs: chesapeake_bay, otherwise: age1plus}
    filters: {months: [3, 5, 11], drop: {stratum: [301]}, ranges: {area_swept: [0.7, 3.0]}}
    family: zinb
    formula: count ~ C(year) + C(stratum) + C(month) + area_swept
    zero_formula: C(year) + C(stratum) + C(month) + area_swept
  north_carolina_gill_net:
    title: North Carolina gill net, age 1+
    age: 1+
    region: North Carolina
    filters: {first_year: 2003, months: [8, 9, 10, 11]}
    family: zinb
    formula: count ~ C(year) + C(month) + C(mesh) + C(area)
    zero_formula: C(year) + C(month) + C(mesh) + C(area)
  south_carolina_electrofishing:
    title: South Carolina electrofishing, age 0
    age: 0
    region: South Atlantic
    key: [tow]
    lengths:
      file: south_carolina_electrofishing_lengths
      cutoffs: south_carolina
      to_fork: *standard_to_fork
      otherwise: age0
    filters: {months: [3, 4, 5, 6, 7], drop: {tide: [late flood]}, ranges: {salinity: [null, 12]}}
    family: zinb
    formula: count ~ C(year) + C(stratum) + salinity
    zero_formula: C(year) + C(month) + C(tide) + C(stratum) + salinity
    full_formula: >-
      count ~ C(year) + C(month) + C(tide) + C(stratum) + depth + salinity + duration + temperature
  south_carolina_trammel_net:
    title: South Carolina trammel net, age 1+
    age: 1+
    region: South Atlantic
    key: [tow]
    lengths:
      file: south_carolina_trammel_net_lengths
      cutoffs: south_carolina
      to_fork: *standard_to_fork
      otherwise: age1plus
    filters:
      first_year: 1994
      months: [5, 6, 7, 8, 9, 10, 11]
      ranges: {duration: [12, 125], temperature: [13.8, 34.0], depth: [null, 5]}
    family: zinb
    formula: count ~ C(year) + C(month) + C(stratum) + depth + temperature
    zero_formula: C(year) + C(month) + C(tide) + C(stratum) + depth + salinity + temperature
    full_formula: count ~ C(year) + C(month) + C(tide) + C(stratum) + depth + salinity + temperature
    effort: duration
  georgia_trawl_age0:
    # Every fish in these months is taken as age 0. The paper prints the cap as 2,897.
    title: Georgia trawl, age 0
    age: 0
    region: South Atlantic
    file: georgia_trawl
    filters: {first_year: 1995, months: [1, 2, 3], cap_at: 2987}
    family: zinb
    formula: count ~ C(year) + duration + surface_temperature + surface_salinity
    zero_formula: C(year) + duration + surface_temperature + surface_salinity
    full_formula: count ~ C(year) + surface_salinity + duration + depth + surface_temperature
  georgia_trawl_age1:
    # Every fish in these months is taken as age 1+.
    title: Georgia trawl, age 1+
    age: 1+
    region: South Atlantic
    file: georgia_trawl
    filters: {first_year: 1995, months: [4, 5, 6]}
    family: zinb
    formula: count ~ C(year) + surface_temperature + surface_salinity
    zero_formula: C(year) + surface_temperature + surface_salinity
    full_formula: count ~ C(year) + surface_salinity + duration + depth + surface_temperature
  seamap_trawl:
    title: SEAMAP-SA trawl, age 1+
    age: 1+
    region: South Atlantic
    key: [tow]
    lengths: {file: seamap_trawl_lengths, cutoffs: seamap, unit: cm, otherwise: age1plus}
    filters: {first_year: 1990}
    family: zinb
    formula: count ~ C(year) + C(season) + C(stratum) + temperature
    zero_formula: C(year) + C(season) + C(stratum) + temperature + salinity
    full_formula: count ~ C(year) + C(season) + C(stratum) + temperature + salinity
