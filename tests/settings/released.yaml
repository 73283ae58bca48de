# The flags and keys of release 0.2.0. Later releases may add to them, and never take one away.
flags:
  fit: >-
    --out --population --model --preset --transmission --set --free --prior --bounds --from
    --observable --series --methods --level --seed --replicates --max-steps --forecast
    --forecast-week-ends --location --backtest --no-report --cores --disease --generation-time
    --serial-interval --report-delay --dated-by --r0-window --model-start --group-column --contacts
    --by-group --strains --change --vary --input --strain-generation-time --country --province
    --start --end --measure --date-column --count-column --imported-column --report-date-column
    --snapshots --incomplete --where --date-order --date-marks --weeks --rolling-sum --cumulative
    --no-cumulative --stock --no-stock --line-list --no-line-list --sheet --encoding --separator
    --decimal --repeated --gaps --suppressed --zeros --backlogs
  read: >-
    --country --province --start --end --measure --date-column --count-column --imported-column
    --report-date-column --snapshots --incomplete --where --date-order --date-marks --weeks
    --rolling-sum --cumulative --no-cumulative --stock --no-stock --line-list --no-line-list --sheet
    --encoding --separator --decimal --repeated --gaps --suppressed --zeros --backlogs --changes
keys:
  top: >-
    model preset transmission parameters free weights disease generation_time serial_interval
    report_delay dated_by change vary model_start by_group strain_generation_time knot_days starts
    population incomplete report_date_column imported_column smoothing_days opening_days r0_window
    methods level seed replicates ensembles max_steps forecast forecast_week_ends location backtest
    scenarios compare analyses optional chunks country source start end
  analysis: >-
    model preset transmission parameters free weights disease generation_time serial_interval
    report_delay dated_by change vary model_start by_group strain_generation_time knot_days starts
    population incomplete report_date_column imported_column smoothing_days opening_days r0_window
    methods level seed replicates ensembles max_steps forecast forecast_week_ends location backtest
    scenarios compare description data series input group_column contacts strains regions truth
  data: >-
    source file country province start end measure date_column count_column imported_column
    report_date_column snapshots incomplete where date_order date_marks cumulative stock line_list
    sheet encoding separator decimal repeated gaps zeros backlogs weeks rolling_sum suppressed
    observable
  strains: >-
    source file country province start end measure date_column count_column imported_column
    report_date_column snapshots incomplete where date_order date_marks cumulative stock line_list
    sheet encoding separator decimal repeated gaps zeros backlogs weeks rolling_sum suppressed
  series: >-
    source file country province start end measure date_column count_column imported_column
    report_date_column snapshots incomplete where date_order date_marks cumulative stock line_list
    sheet encoding separator decimal repeated gaps zeros backlogs weeks rolling_sum suppressed
  input: >-
    source file country province start end measure date_column count_column imported_column
    report_date_column snapshots incomplete where date_order date_marks cumulative stock line_list
    sheet encoding separator decimal repeated gaps zeros backlogs weeks rolling_sum suppressed
  parameters: >-
    fixed free prior bounds from
  scenarios: >-
    from until set scale
  compare: >-
    model preset transmission parameters free weights disease generation_time serial_interval
    report_delay dated_by change vary model_start by_group strain_generation_time knot_days starts
    name
