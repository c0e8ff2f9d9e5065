Attribute VB_Name = "IpmpsButtons"
' The buttons. Each runs the function of that name in xl_ipmps.excel.buttons.
Option Explicit

Public Sub IpmpsSolve()
    IpmpsPress "solve"
End Sub

Public Sub IpmpsCheck()
    IpmpsPress "check"
End Sub

Public Sub IpmpsColumns()
    IpmpsPress "columns"
End Sub

' What is typed reaches Python in two names, because it must never be part of a command line.
Public Sub IpmpsPromise()
    Dim product As Variant, quantity As Variant
    If Not ActiveWorkbook Is Nothing Then
        product = Application.InputBox("Which product?", "IPMPS: Promise", Type:=2)
        If VarType(product) = vbBoolean Then Exit Sub ' Cancel
        quantity = Application.InputBox("How many units?", "IPMPS: Promise", Type:=1)
        If VarType(quantity) = vbBoolean Then Exit Sub
        ActiveWorkbook.Names.Add Name:="IPMPS_Asked_Product", Visible:=False, _
            RefersTo:="=""" & Replace(Left$(product, 250), """", """""") & """"
        ActiveWorkbook.Names.Add Name:="IPMPS_Asked_Quantity", Visible:=False, _
            RefersTo:="=" & Trim$(Str$(quantity))
    End If
    IpmpsPress "promise"
End Sub

Public Sub IpmpsCompare()
    IpmpsPress "compare"
End Sub

Public Sub IpmpsSensitivity()
    IpmpsPress "sensitivity"
End Sub

Public Sub IpmpsScenarios()
    IpmpsPress "scenarios"
End Sub

Public Sub IpmpsRisk()
    IpmpsPress "risk"
End Sub

' On Windows no button can be pressed while Python runs, so there Python watches the Esc key.
Public Sub IpmpsStop()
    If OnMac() And Not ActiveWorkbook Is Nothing Then
        ActiveWorkbook.Names.Add Name:="IPMPS_Stop", RefersTo:="=TRUE", Visible:=False
    Else
        MsgBox "Press Esc during a solve to stop it and keep the best plan so far.", _
            vbInformation, "IPMPS"
    End If
End Sub

Public Sub IpmpsPress(ByVal action As String)
    If AddinTakesOver() Then
        Application.Run InAddin("IpmpsPress"), action
    ElseIf ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first, and enable editing.", vbExclamation, "IPMPS"
    ElseIf Not IsSetUp() Then
        MsgBox NOT_SET_UP, vbExclamation, "IPMPS"
    Else
        RunAndRestore "from xl_ipmps.excel import buttons; buttons." & action & "()"
    End If
End Sub

' Python restores Excel's settings itself. This covers a Python that was killed.
Private Sub RunAndRestore(ByVal statement As String)
    Dim calculationMode As Long, alerts As Boolean, failure As String
    On Error Resume Next
    calculationMode = Application.Calculation
    alerts = Application.DisplayAlerts
    ' Without these, Esc would open the VBA debugger, and a long run could raise the dialog
    ' "waiting for another application".
    Application.EnableCancelKey = xlDisabled
    Application.DisplayAlerts = False

    Err.Clear
    RunPython statement
    If Err.Number <> 0 Then failure = Err.Description
    Application.DisplayAlerts = alerts
    Application.EnableCancelKey = xlInterrupt
    If Not OnMac() Then ' on a Mac, Python has only just started
        Application.Calculation = calculationMode
        Application.ScreenUpdating = True
        Application.StatusBar = False
    End If
    If failure <> "" Then MsgBox NoPython(failure), vbExclamation, "IPMPS"
End Sub
