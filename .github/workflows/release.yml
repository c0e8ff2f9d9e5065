name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: Build the installer from python.org's package
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: The tag names this version
        if: github.ref_type == 'tag'
        run: grep --quiet --line-regexp --fixed-strings "version = \"${GITHUB_REF_NAME#v}\"" pyproject.toml
      - run: sudo apt-get update && sudo apt-get install --yes nsis
      # This fetches Python, and stops unless its hash is the one in installer/cpython.py.
      - run: python bootstrap.py installer
      - run: sha256sum xl-ipmps-setup.exe > xl-ipmps-setup.exe.sha256
        working-directory: dist
      - uses: actions/upload-artifact@v4
        with:
          name: installer
          path: dist/xl-ipmps-setup.exe*
          if-no-files-found: error

  try:
    name: Install, solve, install again and remove on Windows
    needs: build
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          $folder = "$env:LOCALAPPDATA\Programs\xl-ipmps"
          $command = "$folder\program\bin\xl-ipmps.exe"
          foreach ($name in "first", "again") {
              $setup = Start-Process .\xl-ipmps-setup.exe /S -Wait -PassThru
              if ($setup.ExitCode) { throw "The installer gave $($setup.ExitCode)." }
              & $command doctor
              & $command new "$name.xlsx"
              $plan = & $command solve "$name.xlsx" --time-limit 120 --json - | ConvertFrom-Json
              if ($plan.profit -ne 3872) { throw "The profit is $($plan.profit)." }
          }
          Start-Process "$folder\uninstall.exe" /S -Wait
          $addin = "$env:APPDATA\Microsoft\Excel\XLSTART\xl-ipmps.xlam"
          foreach ($path in $folder, $addin, "$env:LOCALAPPDATA\xl-ipmps") {
              if (Test-Path $path) { throw "$path was left." }
          }

  publish:
    name: Draft the release
    if: github.ref_type == 'tag'
    needs: try
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes xl-ipmps-setup.exe*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
