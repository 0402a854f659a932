AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31

Resources:
  Api:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: dist
      Handler: lambda.handler
      Runtime: nodejs22.x
      MemorySize: 512
      Timeout: 10
      Events:
        AnyRequest:
          Type: HttpApi

Outputs:
  Url:
    Value:
      Fn::Sub: https://${ServerlessHttpApi}.execute-api.${AWS::Region}.amazonaws.com
