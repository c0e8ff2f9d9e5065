Attribute VB_Name = "IpmpsRibbon"
' The ribbon's callbacks. Excel looks for them in the active workbook first, whose macros may be
' blocked. So only the add-in has this module, and the ribbon names the module too.
Option Explicit

Public Sub IpmpsRibbonPress(control As Object)
    IpmpsPress control.Tag
End Sub

Public Sub IpmpsRibbonStop(control As Object)
    IpmpsStop
End Sub

' Help needs no Python, because it is wanted most when Python does not start.
Public Sub IpmpsRibbonHelp(control As Object)
    MsgBox "1. New input sheets adds Products, Resources, Routing and Settings." & vbLf & _
        "2. Type in your plant. Check lists what is wrong, with links to the cells." & vbLf & _
        "3. Solve writes the Plan, Schedule, Gantt and Dispatch sheets. " & _
        "Esc (on a Mac: Stop) ends it early and keeps the best plan." & vbLf & vbLf & _
        "Cell formulas such as IPMPS_PROFIT are under Insert Function, " & _
        "in the category IPMPS (Windows only)." & vbLf & vbLf & _
        "If something does not work, run in a terminal: xl-ipmps doctor", vbInformation, "IPMPS"
End Sub
