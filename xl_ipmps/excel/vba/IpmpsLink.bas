Attribute VB_Name = "IpmpsLink"
' Who talks to Python: the add-in if it is loaded, or else this workbook.
'
' xlwings' VBA works with one version of xlwings only. The add-in is replaced with each upgrade and
' workbooks are not, so they hand every call over to it. Workbooks of any age rely on the add-in's
' file name and on the arguments of IpmpsPress and IpmpsAnswer: never change those.
Option Explicit
Option Private Module

Private Const ADDIN_FILE As String = "xl-ipmps.xlam"

Public Const NOT_SET_UP As String = _
    "xl-ipmps is not set up on this computer. Run: xl-ipmps addin install"

Public Function AddinTakesOver() As Boolean
    On Error GoTo notLoaded
    AddinTakesOver = Workbooks(ADDIN_FILE).Name <> ThisWorkbook.Name
notLoaded:
End Function

Public Function InAddin(ByVal procedure As String) As String
    InAddin = "'" & ADDIN_FILE & "'!" & procedure
End Function

' The interpreter is recorded for each user, so a workbook carries nobody's path.
Public Function IsSetUp() As Boolean
    If OnMac() Then
        ' Excel's sandbox may not look at the interpreter, although it may start it.
        IsSetUp = GetConfig("INTERPRETER_MAC") <> ""
    Else
        IsSetUp = FileExists(GetConfig("INTERPRETER_WIN"))
    End If
End Function

Public Function OnMac() As Boolean
    OnMac = InStr(Application.OperatingSystem, "Mac") > 0
End Function

' Defender's refusal has no error number of its own, and its text is in the user's language.
Public Function NoPython(ByVal cause As String) As String
    NoPython = "Python did not answer (" & Left$(cause, 70) & "). Run: xl-ipmps doctor"
    If Not OnMac() Then
        NoPython = NoPython & ". If Microsoft Defender keeps Excel from starting programs, " & _
            "close the workbook and run: xl-ipmps solve FILE"
    End If
End Function
