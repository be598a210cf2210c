"""Write excel97.xls, in Excel's old binary format. It needs `pip install xlwt`."""

import datetime
from pathlib import Path

import xlwt

book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
book.add_sheet("notes").write(0, 0, "The series are on the next sheet.")
sheet = book.add_sheet("données")
sheet.write(0, 0, "Quarterly data")
for column, name in enumerate(["date", "y", "r"]):
    sheet.write(2, column, name)
for row, (date, *values) in enumerate(
    [((1990, 7, 1), 0.5, 1200.25), ((1990, 10, 1), -1.25, None), ((1991, 1, 1), 2, 3.5)], 3
):
    sheet.write(row, 0, datetime.date(*date), as_date)
    for column, value in enumerate(values, 1):
        sheet.write(row, column, value)
book.save(Path(__file__).with_name("excel97.xls"))
