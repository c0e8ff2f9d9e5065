<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="ipmps_tab" label="IPMPS">
        <group id="ipmps_plan" label="Plan">
          <button id="ipmps_new_input_sheets" label="New input sheets" size="large" imageMso="TableInsert"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="new_input_sheets"
                  supertip="Add the input sheets that this workbook lacks."/>
          <button id="ipmps_columns" label="Columns" size="large" imageMso="TablePropertiesDialog"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="columns"
                  supertip="See what each of your columns was taken for, and correct it."/>
          <button id="ipmps_check" label="Check" size="large" imageMso="Spelling"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="check"
                  supertip="List what is wrong with the input, and how it was read."/>
          <button id="ipmps_solve" label="Solve" size="large" imageMso="MacroPlay"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="solve"
                  supertip="Find the most profitable quantities that can be scheduled."/>
          <button id="ipmps_stop" label="Stop" size="large" imageMso="CancelRequest"
                  onAction="IpmpsRibbon.IpmpsRibbonStop"
                  supertip="End a solve early and keep the best plan. On Windows, press Esc."/>
          <button id="ipmps_promise" label="Promise" size="large" imageMso="DateAndTimeInsert"
                  onAction="IpmpsRibbon.IpmpsRibbonPromise" tag="promise"
                  supertip="See when one more order could be finished. The plan stays as it is."/>
        </group>
        <group id="ipmps_studies" label="Studies">
          <button id="ipmps_compare" label="Compare" size="large" imageMso="ChartTypeColumnInsertGallery"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="compare"
                  supertip="Set the plan against the conventional product mix."/>
          <button id="ipmps_sensitivity" label="Sensitivity" size="large" imageMso="ChartTypeLineInsertGallery"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="sensitivity"
                  supertip="See what transfer batches and capacity are worth."/>
          <button id="ipmps_scenarios" label="Scenarios" size="large" imageMso="WhatIfAnalysisMenu"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="scenarios"
                  supertip="Solve each case on the Scenarios sheet."/>
          <button id="ipmps_risk" label="Risk" size="large" imageMso="ChartTypeAreaInsertGallery"
                  onAction="IpmpsRibbon.IpmpsRibbonPress" tag="risk"
                  supertip="See how often the plan holds when times and demand vary."/>
        </group>
        <group id="ipmps_about" label="Help">
          <button id="ipmps_help" label="Help" size="large" imageMso="Help"
                  onAction="IpmpsRibbon.IpmpsRibbonHelp"
                  supertip="The steps in brief, and what to do if something does not work."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
