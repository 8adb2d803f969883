"""From a file of any supported format to a Table.

`files.open_table` is the way in. `compression` unpacks the file, and `detection` and `containers` tell its format.
One of four readers then takes it:

- `delimited` for text, helped by `text_encoding`, `dialect` and `text_rows`
- `sheets` for spreadsheets, whose cells come from `xlsx`, `xls` or `ods` in the terms of `workbooks`, by way of `grid`
- `parquet_feather`
- `stata_spss_sas`, helped by `sas_transport`, `spss_portable`, `stored_dates` and `stored_text`

The first two find the names of the columns with `header`. `rows` then says which rows are cases. For a table to predict
on, they all go by what the model has `expected`.
"""
