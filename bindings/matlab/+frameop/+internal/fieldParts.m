function parts = fieldParts(field)
    % A frameop.Field as the gateway's four arguments.
    if ~isa(field, 'frameop.Field') || ~isscalar(field)
        error('frameop:invalidField', ['the field must be a frameop.Field, not a %s; make one with ' ...
                                       'frameop.designField, or with frameop.Field.fromAxes and its like'], ...
              class(field));
    end
    parts = {field.Form, field.Location, field.Values, field.Weights};
end
