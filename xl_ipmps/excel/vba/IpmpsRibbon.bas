Attribute VB_Name = "IpmpsRibbon"
' The ribbon's callbacks. Excel looks for them in the active workbook first, whose macros may be
' blocked. So only the add-in has this module, and the ribbon names the module too.
Option Explicit

Public Sub IpmpsRibbonPress(control As Object)
    IpmpsPress control.Tag
End Sub

Public Sub IpmpsRibbonPromise(control As Object)
    IpmpsPromise
End Sub

Public Sub IpmpsRibbonStop(control As Object)
    IpmpsStop
End Sub

' Help needs no Python, because it is wanted most when Python does not start.
Public Sub IpmpsRibbonHelp(control As Object)
    MsgBox "1. New input sheets adds the tables that the workbook lacks." & vbLf & _
        "2. Type in your plant. Check lists what is wrong, with links to the cells. " & _
        "Columns lets you say what a column of your own is." & vbLf & _
        "3. Solve writes the Plan, Schedule, Gantt and Dispatch sheets. " & _
        "Esc (on a Mac: Stop) ends it early and keeps the best plan." & vbLf & _
        "4. Promise says when one more order could be finished." & vbLf & vbLf & _
        "Cell formulas such as IPMPS_PROFIT are under Insert Function, " & _
        "in the category IPMPS (Windows only)." & vbLf & vbLf & _
        "If something does not work, run in a terminal: xl-ipmps doctor", vbInformation, "IPMPS"
End Sub
