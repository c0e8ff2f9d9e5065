; The installer and the uninstaller. nsis.py defines PROGRAM, OUT, VERSION, TITLE and COMPRESS.
; Both write only within the user's profile and HKEY_CURRENT_USER.

Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
!if ${COMPRESS} == 1
    SetCompressor /SOLID lzma
!else
    SetCompress off
!endif

!include LogicLib.nsh
!include FileFunc.nsh
!include MUI2.nsh

!define APP_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xl-ipmps"
!define FILE_TYPES "Software\Classes\SystemFileAssociations"
!define MENU "$SMPROGRAMS\xl-ipmps"
!define ADDIN "$APPDATA\Microsoft\Excel\XLSTART\xl-ipmps.xlam"
!define PYTHON "$INSTDIR\program\python.exe"
!define DESKTOP "-m ipmps_desktop"

; Exit codes. NSIS itself gives 1 when the user cancels.
!define FAILED 2
!define IN_USE 3

Name "${TITLE} ${VERSION}"
OutFile "${OUT}"
BrandingText "${TITLE}"
InstallDir "$LOCALAPPDATA\Programs\xl-ipmps"
InstallDirRegKey HKCU "${APP_KEY}" InstallLocation
ShowInstDetails show
AllowSkipFiles off

!define MUI_WELCOMEPAGE_TEXT "xl-ipmps decides what a factory should make and when, from inside \
    Excel.$\n$\nIt is installed for you alone. It needs no administrator, no Python and no \
    network, and it changes none of your workbooks.$\n$\nClose Excel before you go on. \
    Installing takes a few minutes."
!define MUI_FINISHPAGE_TEXT "Excel now has an IPMPS tab, with a Solve button.$\n$\nIf your \
    company blocks macros, close the workbook, right-click it and choose Solve with xl-ipmps."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open a new workbook with an example"
!define MUI_FINISHPAGE_RUN_FUNCTION OpenNewWorkbook
!define MUI_UNCONFIRMPAGE_TEXT_TOP "xl-ipmps and its Excel add-in will be removed. Your \
    workbooks stay as they are."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_LICENSE "${PROGRAM}/LICENCES.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Fail code message
    MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
    SetErrorLevel ${code}
    Abort
!macroend

; Sets $0 to 1 if Windows will not let the file be written: a running program's, or one in Excel.
!macro NoteIfHeld file
    ${If} ${FileExists} "${file}"
        ClearErrors
        FileOpen $1 "${file}" a
        ${If} ${Errors}
            StrCpy $0 1
        ${Else}
            FileClose $1
        ${EndIf}
    ${EndIf}
!macroend

; No process is ever ended for this: it may hold the planner's unsaved work.
!macro WaitUntilFree
    ${Do}
        StrCpy $0 0
        !insertmacro NoteIfHeld "${ADDIN}"
        !insertmacro NoteIfHeld "${PYTHON}"
        FindFirst $2 $3 "$INSTDIR\program\xlwings*.dll"
        ${DoWhile} $3 != ""
            !insertmacro NoteIfHeld "$INSTDIR\program\$3"
            FindNext $2 $3
        ${Loop}
        FindClose $2
        ${If} $0 == 0
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "xl-ipmps is in use. Save your work, close \
            Excel and any xl-ipmps window, and choose Retry." /SD IDCANCEL IDRETRY +3
        SetErrorLevel ${IN_USE}
        Quit
    ${Loop}
!macroend

; A virus scanner may hold new files for a moment. Sets $0 to 0 if it went well.
!macro RenamePatiently from to
    ${For} $0 1 20
        ClearErrors
        Rename "${from}" "${to}"
        ${IfNot} ${Errors}
            StrCpy $0 0
            ${Break}
        ${EndIf}
        Sleep 500
    ${Next}
!macroend

!macro ForEachFileType action
    !insertmacro ${action} .xlsx
    !insertmacro ${action} .xlsm
    !insertmacro ${action} .xlsb
    !insertmacro ${action} .xls
    !insertmacro ${action} .ods
!macroend

; SystemFileAssociations adds to a type's menu, whichever program opens that type.
!macro AddSolve type
    WriteRegStr HKCU "${FILE_TYPES}\${type}\shell\xl-ipmps" "" "Solve with xl-ipmps"
    WriteRegStr HKCU "${FILE_TYPES}\${type}\shell\xl-ipmps" NeverDefault ""
    WriteRegStr HKCU "${FILE_TYPES}\${type}\shell\xl-ipmps\command" "" \
        '"${PYTHON}" ${DESKTOP} solve "%1"'
!macroend

!macro RemoveSolve type
    DeleteRegKey HKCU "${FILE_TYPES}\${type}\shell\xl-ipmps"
    DeleteRegKey /ifnosubkeys /ifnovalues HKCU "${FILE_TYPES}\${type}\shell"
    DeleteRegKey /ifnosubkeys /ifnovalues HKCU "${FILE_TYPES}\${type}"
!macroend

Function .onInit
    ; The folder is always one of our own, so that replacing `program` cannot hit anybody's files.
    ${GetFileName} $INSTDIR $0
    ${If} $0 != "xl-ipmps"
        StrCpy $INSTDIR "$INSTDIR\xl-ipmps"
    ${EndIf}
    ReadRegStr $0 HKCU "${APP_KEY}" InstallLocation
    ${If} $0 != ""
    ${AndIf} $0 != $INSTDIR
    ${AndIf} ${FileExists} "$0\uninstall.exe"
        !insertmacro Fail ${FAILED} "xl-ipmps is installed in $0. To move it, remove it first."
    ${EndIf}
FunctionEnd

; The earlier version stays whole until the new one is unpacked and has been seen to start.
Function Unpack
    DetailPrint "Unpacking."
    SetDetailsPrint textonly
    RMDir /r "$INSTDIR\program.new"
    SetOutPath "$INSTDIR\program.new"
    File /r "${PROGRAM}/*"
    SetOutPath $TEMP
    nsExec::ExecToLog '"$INSTDIR\program.new\python.exe" -B -m xl_ipmps --version'
    Pop $0
    ${If} $0 != 0
        !insertmacro Fail ${FAILED} "Windows does not let xl-ipmps start in $INSTDIR. It needs \
            Windows 10 or later. Ask your administrator whether programs may run from there."
    ${EndIf}
FunctionEnd

Function Replace
    ${If} ${FileExists} "$INSTDIR\program\*"
        RMDir /r "$INSTDIR\program.old"
        !insertmacro RenamePatiently "$INSTDIR\program" "$INSTDIR\program.old"
        ${If} $0 != 0
            !insertmacro Fail ${IN_USE} "A program is using $INSTDIR\program. Close it and \
                start again. Nothing was changed."
        ${EndIf}
    ${EndIf}
    !insertmacro RenamePatiently "$INSTDIR\program.new" "$INSTDIR\program"
    ${If} $0 != 0
        Rename "$INSTDIR\program.old" "$INSTDIR\program"
        !insertmacro Fail ${IN_USE} "A program, perhaps a virus scanner, is holding the new \
            files. Start again in a moment. Nothing was changed."
    ${EndIf}
    RMDir /r "$INSTDIR\program.old"
FunctionEnd

Function Register
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${APP_KEY}" DisplayName "${TITLE}"
    WriteRegStr HKCU "${APP_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${APP_KEY}" Publisher "The xl-ipmps developers"
    WriteRegStr HKCU "${APP_KEY}" InstallLocation $INSTDIR
    WriteRegStr HKCU "${APP_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${APP_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${APP_KEY}" NoModify 1
    WriteRegDWORD HKCU "${APP_KEY}" NoRepair 1
    !insertmacro ForEachFileType AddSolve

    CreateDirectory "${MENU}"
    StrCpy $OUTDIR $DOCUMENTS ; where the entries start: doctor checks the workbooks there
    CreateShortcut "${MENU}\New xl-ipmps workbook.lnk" "${PYTHON}" "${DESKTOP} new"
    CreateShortcut "${MENU}\xl-ipmps doctor.lnk" "${PYTHON}" "${DESKTOP} doctor"
    CreateShortcut "${MENU}\Remove xl-ipmps.lnk" "$INSTDIR\uninstall.exe"
FunctionEnd

Section
    !insertmacro WaitUntilFree
    Call Unpack
    Call Replace
    Call Register
    SetDetailsPrint both
    nsExec::ExecToLog '"${PYTHON}" ${DESKTOP} set_up'
    Pop $0
    ${If} $0 != 0
        !insertmacro Fail ${FAILED} "xl-ipmps is installed, but could not be set up for Excel. \
            The reason is in this window and in $INSTDIR\setup.log."
    ${EndIf}
SectionEnd

Function .onInstFailed
    SetOutPath $TEMP
    RMDir /r "$INSTDIR\program.new"
    RMDir $INSTDIR
FunctionEnd

Function OpenNewWorkbook
    Exec '"${PYTHON}" ${DESKTOP} new'
FunctionEnd

Function un.onInit
    ; NSIS takes the folder in which uninstall.exe lies, and somebody may have copied that.
    ReadRegStr $0 HKCU "${APP_KEY}" InstallLocation
    ${If} $0 != $INSTDIR
        !insertmacro Fail ${FAILED} "xl-ipmps is not installed for you in $INSTDIR."
    ${EndIf}
FunctionEnd

Section Uninstall
    !insertmacro WaitUntilFree
    SetOutPath $TEMP
    nsExec::ExecToLog '"${PYTHON}" -B ${DESKTOP} take_down'
    Pop $0
    ${If} $0 != 0 ; a damaged Python must not leave a dead tab in Excel
        Delete "${ADDIN}"
    ${EndIf}

    SetDetailsPrint textonly
    RMDir /r "$INSTDIR\program"
    RMDir /r "$INSTDIR\program.new"
    RMDir /r "$INSTDIR\program.old"
    ${If} ${FileExists} "$INSTDIR\program\*"
        !insertmacro Fail ${IN_USE} "A program is using $INSTDIR\program. Close it and remove \
            xl-ipmps again."
    ${EndIf}
    !insertmacro ForEachFileType RemoveSolve
    DeleteRegKey /ifnosubkeys /ifnovalues HKCU "${FILE_TYPES}"
    Delete "${MENU}\New xl-ipmps workbook.lnk"
    Delete "${MENU}\xl-ipmps doctor.lnk"
    Delete "${MENU}\Remove xl-ipmps.lnk"
    RMDir "${MENU}"
    Delete "$INSTDIR\setup.log"
    Delete "$INSTDIR\uninstall.exe"
    RMDir $INSTDIR
    DeleteRegKey HKCU "${APP_KEY}"
SectionEnd
