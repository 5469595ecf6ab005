"""The port as a workbook that someone has typed into."""

import openpyxl

import amlib


def edited_port(folder, change):
    """The path of port.xlsx, saved again after `change(book)`."""
    path = folder / "port.xlsx"
    amlib.save_model(amlib.port_case(theta=60), path)
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path
