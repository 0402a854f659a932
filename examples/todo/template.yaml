AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: The todo example. Its todos are in /tmp, and last only as long as one execution environment.

Resources:
  TodoFunction:
    Type: AWS::Serverless::Function
    Properties:
      # Written by `npm run build:lambda`.
      CodeUri: dist/lambda
      Handler: index.handler
      Runtime: nodejs22.x
      MemorySize: 512
      Timeout: 10
      # A second environment would have a second, different list.
      ReservedConcurrentExecutions: 1
      Events:
        AnyRequest:
          Type: HttpApi

Outputs:
  Url:
    Value:
      Fn::Sub: https://${ServerlessHttpApi}.execute-api.${AWS::Region}.amazonaws.com
