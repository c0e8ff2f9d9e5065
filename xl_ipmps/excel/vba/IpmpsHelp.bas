Attribute VB_Name = "IpmpsHelp"
' What Insert Function says about each formula and its arguments.
Option Explicit
Option Private Module

Private Const TABLES As String = _
    "The Products table with its header row. Or the cell with IPMPS_PLANT, in place of all " & _
    "ranges: the other arguments then follow it directly.|" & _
    "The Resources table with its header row.|" & _
    "The Routing table with its header row, as a list of steps or as a matrix.|"
Private Const EXTRAS As String = _
    "Optional: the Settings table, for the operating expense, time limit and calendar.|" & _
    "Optional: the Changeovers table with its header row."
Private Const OF_PRODUCT As String = "The product's name.|"
Private Const OF_STEP As String = "The step's number, or the name of its resource.|"
Private Const OF_BATCH As String = "|Optional: which process batch of a split product. Empty means 1."

' Excel refuses this while no workbook is showing, which is how an add-in starts.
Public Function FormulasDescribed() As Boolean
    Dim wasSaved As Boolean
    On Error GoTo refused
    wasSaved = ThisWorkbook.Saved
    Describe "IPMPS_PLANT", "Gathers tables into a plant that every other IPMPS formula takes.", _
        "Any table with its header row. Whole columns are fine.|" & _
        "More tables, in any order. A table may follow its name in quotes."
    Describe "IPMPS_PROFIT", "The net profit of the best plan that can be scheduled.", _
        TABLES & EXTRAS
    Describe "IPMPS_STATUS", "Whether the plan is proved optimal; if not, its bound and gap.", _
        TABLES & EXTRAS
    Describe "IPMPS_QUANTITY", "How many units of a product the plan makes.", _
        TABLES & OF_PRODUCT & EXTRAS
    Describe "IPMPS_START", "The working minute at which a step of a product starts.", _
        TABLES & OF_PRODUCT & OF_STEP & EXTRAS & OF_BATCH
    Describe "IPMPS_WAIT", "The minutes that a step holds back so that it never runs dry.", _
        TABLES & OF_PRODUCT & OF_STEP & EXTRAS & OF_BATCH
    Describe "IPMPS_QUANTITIES", "A table of each product's quantity, demand and throughput.", _
        TABLES & EXTRAS
    Describe "IPMPS_SCHEDULE", "A table of every operation, with its start, end and waits.", _
        TABLES & EXTRAS
    Describe "IPMPS_ORDERS", "A table of when each order is finished, how late, and why.", _
        TABLES & EXTRAS
    Describe "IPMPS_PROMISE", "When one more order can be finished, and what it displaces.", _
        TABLES & OF_PRODUCT & "The quantity that the customer asks for.|" & EXTRAS
    Describe "IPMPS_CHECK", "A table of what is wrong with the input and how it was read.", _
        TABLES & EXTRAS
    Describe "IPMPS_GANTT", "A grid of machines by time that holds the running product's number.", _
        TABLES & EXTRAS & "|Optional: the most time slots, or columns. Empty means 60."
    Describe "IPMPS_COMPARE", "A table of the conventional product mix against the plan.", _
        TABLES & EXTRAS
    ThisWorkbook.Saved = wasSaved
    FormulasDescribed = True
refused:
End Function

Private Sub Describe(ByVal formulaName As String, ByVal purpose As String, ByVal hints As String)
    Dim host As Object ' bound late: on a Mac, ArgumentDescriptions would not compile
    Set host = Application
    host.MacroOptions _
        Macro:="'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & formulaName, _
        Description:=purpose, Category:="IPMPS", ArgumentDescriptions:=Split(hints, "|")
End Sub
