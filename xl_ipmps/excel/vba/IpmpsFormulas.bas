Attribute VB_Name = "IpmpsFormulas"
' The cell formulas. Each is the function of that name in xl_ipmps.excel.udfs.
' Only the first argument is needed, because a plant from IPMPS_PLANT stands for all the ranges.
Option Explicit

Public Function IPMPS_PLANT(table, ParamArray more())
    Dim ranges() As Variant, i As Long
    ReDim ranges(0 To UBound(more) + 1)
    If IsObject(table) Then Set ranges(0) = table Else ranges(0) = table
    For i = 0 To UBound(more)
        If IsObject(more(i)) Then Set ranges(i + 1) = more(i) Else ranges(i + 1) = more(i)
    Next i
    IPMPS_PLANT = IpmpsAnswer("IPMPS_PLANT", ranges)
End Function

Public Function IPMPS_PROFIT(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_PROFIT = IpmpsAnswer("IPMPS_PROFIT", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_STATUS(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_STATUS = IpmpsAnswer("IPMPS_STATUS", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_QUANTITY(products, Optional resources, Optional routing, Optional product, _
        Optional settings, Optional changeovers)
    IPMPS_QUANTITY = IpmpsAnswer("IPMPS_QUANTITY", _
        Array(products, resources, routing, product, settings, changeovers))
End Function

Public Function IPMPS_START(products, Optional resources, Optional routing, Optional product, _
        Optional step_or_resource, Optional settings, Optional changeovers, Optional batch)
    IPMPS_START = IpmpsAnswer("IPMPS_START", _
        Array(products, resources, routing, product, step_or_resource, settings, changeovers, batch))
End Function

Public Function IPMPS_WAIT(products, Optional resources, Optional routing, Optional product, _
        Optional step_or_resource, Optional settings, Optional changeovers, Optional batch)
    IPMPS_WAIT = IpmpsAnswer("IPMPS_WAIT", _
        Array(products, resources, routing, product, step_or_resource, settings, changeovers, batch))
End Function

Public Function IPMPS_QUANTITIES(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_QUANTITIES = IpmpsAnswer("IPMPS_QUANTITIES", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_SCHEDULE(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_SCHEDULE = IpmpsAnswer("IPMPS_SCHEDULE", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_CHECK(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_CHECK = IpmpsAnswer("IPMPS_CHECK", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_GANTT(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers, Optional slots)
    IPMPS_GANTT = IpmpsAnswer("IPMPS_GANTT", _
        Array(products, resources, routing, settings, changeovers, slots))
End Function

Public Function IPMPS_COMPARE(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_COMPARE = IpmpsAnswer("IPMPS_COMPARE", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_ORDERS(products, Optional resources, Optional routing, _
        Optional settings, Optional changeovers)
    IPMPS_ORDERS = IpmpsAnswer("IPMPS_ORDERS", _
        Array(products, resources, routing, settings, changeovers))
End Function

Public Function IPMPS_PROMISE(products, Optional resources, Optional routing, Optional product, _
        Optional quantity, Optional settings, Optional changeovers)
    IPMPS_PROMISE = IpmpsAnswer("IPMPS_PROMISE", _
        Array(products, resources, routing, product, quantity, settings, changeovers))
End Function
