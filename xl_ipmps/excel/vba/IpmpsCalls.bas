Attribute VB_Name = "IpmpsCalls"
' One call to Python for each formula, with the cells in it: Python never calls back for them.
Option Explicit
Option Private Module

' The same words as in xl_ipmps.excel.server and xl_ipmps.excel.arguments.
Private Const SOLVING As String = "Solving..."
Private Const RANGE_MARK As String = "IPMPS range"

Public Function IpmpsAnswer(ByVal formulaName As String, ByVal arguments As Variant) As Variant
    Dim reply As Variant, sent() As Variant, i As Long
    On Error GoTo failed
    If AddinTakesOver() Then
        reply = Application.Run(InAddin("IpmpsAnswer"), formulaName, arguments)
    ElseIf OnMac() Then
        reply = "IPMPS formulas need Excel for Windows. Use the Solve button."
    ElseIf Not IsSetUp() Then
        reply = NOT_SET_UP
    ElseIf AnyUncalculated(arguments) Then
        reply = SOLVING ' Excel calls again once it has calculated them
    Else
        ReDim sent(LBound(arguments) To UBound(arguments))
        For i = LBound(arguments) To UBound(arguments)
            If IsObject(arguments(i)) Then
                sent(i) = Packed(arguments(i))
            Else
                sent(i) = arguments(i)
            End If
        Next i
        reply = XLPy.CallUDF("xl_ipmps.excel.server", "answer", _
            Array(formulaName, sent, CallingBook(), Application.Hwnd, MayBeInWizard()))
    End If
    ' A waiting cell asks again at each recalculation, and Python starts one when the plan is ready.
    If VarType(reply) = vbString Then
        If reply = SOLVING Then Application.Volatile
    End If
    IpmpsAnswer = reply
    Exit Function
failed:
    IpmpsAnswer = NoPython(Err.Description)
End Function

' Excel greys out its old toolbar's first control while the function wizard is open, but also
' while a workbook opens. So Python is asked even then: it starts no solve, and recalculates later.
Private Function MayBeInWizard() As Boolean
    On Error GoTo noToolbar
    MayBeInWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
noToolbar:
End Function

' Empty where a macro, not a cell, has called the formula.
Private Function CallingBook() As String
    On Error Resume Next
    CallingBook = Application.Caller.Worksheet.Parent.Name
    ' Microsoft does not say which of the two knows the cell after Application.Run.
    If CallingBook = "" Then CallingBook = Application.ThisCell.Worksheet.Parent.Name
End Function

' Excel may call a formula before the cells that it depends on. Those then read as Empty, which
' no calculated formula does.
Private Function AnyUncalculated(ByVal arguments As Variant) As Boolean
    Dim i As Long
    For i = LBound(arguments) To UBound(arguments)
        If IsObject(arguments(i)) Then
            AnyUncalculated = HasUncalculated(FilledPart(arguments(i).Areas(1)))
            If AnyUncalculated Then Exit Function
        End If
    Next i
End Function

Private Function HasUncalculated(ByVal block As Range) As Boolean
    Dim values As Variant, formulas As Variant, r As Long, c As Long
    If Not HasFormulas(block) Then Exit Function
    values = block.Value2
    formulas = block.Formula
    If Not IsArray(values) Then
        HasUncalculated = IsEmpty(values)
        Exit Function
    End If
    For r = 1 To UBound(values, 1)
        For c = 1 To UBound(values, 2)
            If IsEmpty(values(r, c)) Then HasUncalculated = Len(formulas(r, c)) > 0
            If HasUncalculated Then Exit Function
        Next c
    Next r
End Function

Private Function HasFormulas(ByVal block As Range) As Boolean
    Dim answer As Variant
    answer = block.HasFormula ' Null where only some cells have one
    If IsNull(answer) Then HasFormulas = True Else HasFormulas = answer
End Function

' Value2 neither rounds currency nor turns times into dates. The formats say what a number means.
Private Function Packed(ByVal given As Range) As Variant
    Dim used As Range
    Set used = FilledPart(given.Areas(1))
    Packed = Array(RANGE_MARK, given.Worksheet.Name, given.Address, used.Row, used.Column, _
        used.Value2, Formats(used), given.Worksheet.Parent.Date1904, TableName(given))
End Function

Private Function TableName(ByVal given As Range) As String
    On Error GoTo noTable
    TableName = given.Cells(1, 1).ListObject.Name
noTable:
End Function

' Halves a whole-column or whole-row range while that loses nothing. UsedRange would keep cells
' that are only formatted, and End and Find would miss rows that a filter hides.
' CountA may miss a formula that is not calculated yet.
Private Function FilledPart(ByVal given As Range) As Range
    Dim filled As Double, tall As Long, wide As Long
    filled = WorksheetFunction.CountA(given)
    tall = given.Rows.Count
    wide = given.Columns.Count
    Do While tall > 1
        If WorksheetFunction.CountA(given.Resize(tall \ 2, wide)) < filled Then Exit Do
        If HasFormulas(given.Resize(tall - tall \ 2, wide).Offset(tall \ 2, 0)) Then Exit Do
        tall = tall \ 2
    Loop
    Do While wide > 1
        If WorksheetFunction.CountA(given.Resize(tall, wide \ 2)) < filled Then Exit Do
        If HasFormulas(given.Resize(tall, wide - wide \ 2).Offset(0, wide \ 2)) Then Exit Do
        wide = wide \ 2
    Loop
    Set FilledPart = given.Resize(tall, wide)
End Function

' A line "row column rows columns format" for each block of numbers that share a format.
Private Function Formats(ByVal block As Range) As String
    Dim tall As Long, wide As Long
    If WorksheetFunction.Count(block) = 0 Then Exit Function
    tall = block.Rows.Count
    wide = block.Columns.Count
    If Not IsNull(block.NumberFormat) Then
        Formats = block.Row & " " & block.Column & " " & tall & " " & wide & " " & _
            Replace(block.NumberFormat, vbLf, " ") & vbLf
    ElseIf wide > 1 Then
        Formats = Formats(block.Resize(tall, wide \ 2)) & _
            Formats(block.Resize(tall, wide - wide \ 2).Offset(0, wide \ 2))
    Else
        Formats = Formats(block.Resize(tall \ 2, 1)) & _
            Formats(block.Resize(tall - tall \ 2, 1).Offset(tall \ 2, 0))
    End If
End Function
